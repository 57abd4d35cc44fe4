"""Random problems that a method does not refuse."""

from shoploom.domain.features import first_uses
from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.features import FEATURES
from shoploom.solver.accepting import validate_problem
from tests.random_problems import ALL_FEATURES, accepted_problem, some_features

_LIKELY_TO_PASS = ALL_FEATURES - {"graphs", "links", "max_waits", "overlap", "ovens", "inner_pins"}


def supported_problem(rng, method):
    refused = set(FEATURES) - algorithms()[method].supports
    while True:
        problem = accepted_problem(rng, some_features(rng, _LIKELY_TO_PASS))
        if not first_uses(validate_problem(problem).instance, refused):
            return problem
