import random

import pytest

from shoploom.solver.bounds import metric_bounds
from shoploom.solver.compiled.metrics import MAKESPAN
from tests.brute_force import all_metrics, tiny_problem
from tests.small_shops import job, office_shop, op, shop
from tests.solving import builder_of, either


def bounds_of(problem):
    builder = builder_of(problem)
    return metric_bounds(builder.data, builder.first.plan.order)


@pytest.mark.parametrize("seed", range(100, 160))
def test_no_bound_exceeds_the_optimum(seed):
    problem = tiny_problem(random.Random(seed))
    optima = all_metrics(builder_of(problem).data).min(axis=0)
    assert (bounds_of(problem) <= optima + 1e-6).all()


def test_the_preemptive_bound_sees_late_work_with_long_tails():
    # `b` and `c` share the saw from 10 to 20 at best, and one then has 8 to go.
    late = [job(name, op("saw", 5, wait_after=8), op("mill", 0), release=10) for name in "bc"]
    assert bounds_of(shop(job("a", op("saw", 2)), *late))[MAKESPAN] == 28


def test_alternative_machines_share_their_load():
    jobs = [job(name, either(saw=10, mill=10), release=3) for name in "abcd"]
    assert bounds_of(shop(*jobs))[MAKESPAN] == 23


def test_load_counts_in_working_time():
    # Ten hours from Thursday 08:00 end on Friday at 10:00.
    assert bounds_of(office_shop(job("a", op("saw", 5)), job("b", op("saw", 5))))[MAKESPAN] == 26
