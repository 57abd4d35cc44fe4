import random

import pytest

from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import job, op, shop

# At the stated times only `big` first has no job late. But then `big` and `urgent` both end just
# in time, and `urgent` weighs far more; with `urgent` first, it is safe and `big` is a bit late.
FRAGILE = shop(job("big", op("saw", 100), due=100), job("urgent", op("saw", 5), due=105, weight=20))
ALGORITHMS = [("auto", {}, 300), ("gt_ga", {"population": 8}, 3)]


def result_of(problem, algorithm, options, iterations, optimize=True, **solver):
    solver = {"seed": 1, "threads": 2, **solver}
    solver |= {"algorithm": algorithm, "options": options, "iterations": iterations}
    request = {"problem": problem, "uncertainty": {"optimize": optimize}, "solver": solver}
    return solve(validate_request(request).request)


@pytest.mark.parametrize("method", ALGORITHMS, ids=lambda method: method[0])
def test_a_fragile_optimum_is_given_up_for_a_better_expectation(method):
    nominal = result_of(FRAGILE, *method, optimize=False).best.schedule
    robust = result_of(FRAGILE, *method, start_from=nominal["operations"]).best.schedule
    assert (nominal["objective"], robust["objective"], robust["optimal"]) == (0, 5, False)
    means = [each["risk"]["metrics"]["weighted_tardiness"]["mean"] for each in (nominal, robust)]
    # About 21 x 4 for the one, and the mean of max(0, N(5, 10)) for the other.
    assert means == pytest.approx([84, 7], rel=0.2)


@pytest.mark.parametrize("method", ALGORITHMS, ids=lambda method: method[0])
def test_any_shop_gets_a_valid_schedule_that_repeats(method):
    rng = random.Random(3)
    for _ in range(8):
        features = some_features if method[0] == "auto" else None
        problem = accepted_problem(rng, features)
        one, other = (result_of(problem, *method).best.schedule for _ in range(2))
        assert one == other


@pytest.mark.parametrize("limits", [{"time_limit": 0.5}, {"time_limit": 600, "stall_limit": 0.6}])
def test_the_nominal_search_leaves_time_for_the_other(limits):
    # Two more jobs, of which one must be late, keep the nominal search from meeting its bound.
    jobs = [*FRAGILE["jobs"], job("one", op("mill", 9), due=9), job("two", op("mill", 9), due=9)]
    result = result_of(FRAGILE | {"jobs": jobs}, "auto", {}, None, **limits)
    assert result.stop_reason == list(limits)[-1]
    assert result.best.schedule["jobs"][1]["completion"] == 5


def test_a_deadline_that_samples_miss_does_not_swamp_the_objective():
    # Both orders meet the deadline as stated. Only with `short` first do some samples miss it.
    problem = shop(job("long", op("saw", 100), deadline=101), job("short", op("saw", 1), due=1))
    schedule = result_of(problem, *ALGORITHMS[0]).best.schedule
    assert schedule["objective"] == 0
