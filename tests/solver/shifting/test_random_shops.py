import random

import pytest

from shoploom.domain.model import all_steps
from shoploom.solver.accepting import validate_problem
from shoploom.solver.feasibility.empty_shop import empty_shop
from tests.random_problems import accepted_problem, some_features
from tests.solver.shifting.support import in_turns, random_order, violations


@pytest.mark.parametrize("seed", range(80))
def test_whatever_is_accepted_is_placed_validly_behind_its_safe_start(seed):
    rng = random.Random(seed)
    accepted = validate_problem(accepted_problem(rng, some_features))
    instance = accepted.instance
    outcome = in_turns(instance, *random_order(instance, rng))
    assert (outcome.stuck, outcome.exceeded) == ([], {})
    assert violations(accepted, outcome) == []
    empty = empty_shop(instance, all_steps(instance))
    for index, job in enumerate(instance.jobs):
        ends = [outcome.placements[index, step].end for step in range(len(job.operations))]
        assert empty.completion(index) <= max(ends)
