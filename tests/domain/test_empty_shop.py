import random

import pytest

from shoploom.domain.empty_shop import EmptyShop
from shoploom.domain.precedence import all_steps
from shoploom.domain.resolve import resolve
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from tests.random_problems import random_problem, some_features


@pytest.mark.parametrize("seed", range(60))
def test_a_job_ends_as_its_operations_do_when_all_are_timed_at_once(seed):
    rng = random.Random(seed)
    instance = resolve(parse(Problem, random_problem(rng, some_features(rng))))
    times, shop = EmptyShop(instance, all_steps(instance)).times, EmptyShop(instance)
    for index, job in reversed(list(enumerate(instance.jobs))):
        modes = (times[index, step].values() for step in range(len(job.operations)))
        last_end = max(min(mode.end for mode in each) for each in modes)
        completion = shop.completion(index)
        assert completion >= last_end if job.is_open else completion == last_end
