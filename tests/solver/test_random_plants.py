"""Whatever mix of features is accepted gets a valid schedule that explains itself."""

import random

import pytest

from shoploom.schemas.metrics import METRICS
from tests.random_problems import ALL_FEATURES, accepted_problem, some_features
from tests.solver.test_shop_floors import assert_sound
from tests.solving import run


def solved_mix(seed):
    rng = random.Random(seed)
    features = ALL_FEATURES if seed % 5 == 0 else some_features
    problem = accepted_problem(rng, features, rng.choice([2, 4, 6, 8]))
    objective = rng.sample(METRICS, rng.randint(1, 2))
    algorithm, budget = ("dispatch", {}) if seed % 4 == 1 else ("auto", {"iterations": 300})
    return problem, run(problem, algorithm, objective=objective, **budget).best.schedule


@pytest.mark.parametrize("seed", range(100))
def test_any_mix_of_features_is_solved(seed):
    assert_sound(*solved_mix(seed))
