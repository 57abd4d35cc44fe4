import random

import pytest

from shoploom.domain.empty_shop import EmptyShop
from shoploom.domain.placement import Turn, place_in_order
from shoploom.domain.precedence import all_steps
from shoploom.domain.validation import validate_problem
from tests.domain.placement.support import random_order, violations
from tests.random_problems import accepted_problem, some_features


@pytest.mark.parametrize("seed", range(80))
def test_whatever_is_accepted_is_placed_validly_behind_its_safe_start(seed):
    rng = random.Random(seed)
    accepted = validate_problem(accepted_problem(rng, some_features))
    instance = accepted.instance
    outcome = place_in_order(instance, [Turn((each,)) for each in random_order(instance, rng)])
    assert (outcome.stuck, outcome.exceeded) == ([], {})
    assert violations(accepted, outcome) == []

    empty = EmptyShop(instance, all_steps(instance))
    for index, job in enumerate(instance.jobs):
        ends = [outcome.placements[index, step].end for step in range(len(job.operations))]
        assert empty.completion(index) <= max(ends)
