"""Fronts, and schedules to go on from."""

import random
from dataclasses import replace

import pytest

from shoploom.checker import check
from shoploom.solver.accepting import validate_request
from shoploom.solver.contract import Monitor
from shoploom.solver.solve import solve
from tests.random_problems import accepted_problem
from tests.small_shops import job, op, row, shop
from tests.solving import either, run

# Each job is quick on the expensive saw, or slow and free on the mill.
TRADE = shop(*(job(name, either(saw=1, mill=3)) for name in "abcd"), saw={"cost_rate": 10})
TRADE_FRONT = [(3, 30), (6, 20), (9, 10), (12, 0)]

# Timed as early as can be, `b` goes in front of the pin and costs two setups instead of one.
AROUND_A_PIN = shop(
    job("a", op("saw", 2, pin=10), family="red"),
    job("b", op("saw", 2), family="blue"),
    saw={"setup": {"default": 1, "initial_family": "red"}},
    start="2027-03-01T00:00",
)


class Snapshots(Monitor):
    wants_snapshots = True

    def __init__(self):
        self.published = []

    def publish(self, snapshot):
        self.published.append(snapshot)


def front_request(algorithm, **solver):
    solver = {"algorithm": algorithm, "iterations": 5, "seed": 1, "threads": 1, **solver}
    request = {"problem": TRADE, "pareto": ["makespan", "total_cost"], "solver": solver}
    return validate_request(request).request


def points_of(snapshot):
    return [(each["metrics"]["makespan"], each["metrics"]["total_cost"]) for each in snapshot.front]


def test_every_point_of_a_front_has_a_valid_schedule_and_none_claims_to_be_optimal():
    request, monitor = front_request("nsga2_sa"), Snapshots()
    best = solve(request, monitor).best
    assert points_of(best) == TRADE_FRONT
    assert best.schedule in best.front[1:3]
    for schedule in best.front:
        assert check(request.problem, schedule["operations"]).metrics == schedule["metrics"]
        assert not schedule["optimal"]
    assert monitor.published[0].schedule in monitor.published[0].front


def test_a_front_is_resumed_whole_even_with_no_time_left():
    checkpoint = replace(solve(front_request("nsga2_sa")).best, elapsed=60)
    request = front_request("nsga2_sa", time_limit=1, options={"population": 2})
    resumed = solve(request, resume=checkpoint)
    assert (points_of(resumed.best), resumed.stop_reason) == (TRADE_FRONT, "time_limit")


@pytest.mark.parametrize(("start", "end"), [(13, 15), ("2027-03-01T00:13", "2027-03-01T00:15Z")])
def test_valid_rows_that_beat_our_timing_of_them_are_the_answer(start, end):
    rows = [row("a", 1, "saw", 10, 12), row("b", 1, "saw", start, end)]
    assert run(AROUND_A_PIN, "dispatch", objective="total_setup").best.schedule["objective"] == 2
    best = run(AROUND_A_PIN, "dispatch", objective="total_setup", start_from=rows).best
    assert best.schedule["objective"] == 1
    assert [each["setup_start"] for each in best.schedule["operations"]] == [10, 12]

    request = {"problem": AROUND_A_PIN, "objective": "total_setup"}
    request = validate_request(request | {"solver": {"algorithm": "dispatch"}}).request
    assert solve(request, resume=best).best.schedule["objective"] == 1


@pytest.mark.parametrize(
    "rows",
    [
        [row("b", 1, "saw", 13, 15)],
        [row("a", 1, "saw", 10, 12), row("b", 1, "saw", 12, 14)],
        [row("a", 1, "saw", 10, 12), row("b", 1, "mill", 0, 2)],
        [row("a", 1, "saw", 10, 12), row("b", 1, "saw", -5, -3)],
    ],
    ids=["partial", "no time for the setup", "wrong machine", "before 0"],
)
def test_other_rows_are_only_a_hint(rows):
    result = run(AROUND_A_PIN, "dispatch", objective="total_setup", start_from=rows)
    assert result.best.schedule["objective"] == 2


def test_the_answer_is_never_worse_than_a_valid_start():
    rng = random.Random(4)
    for _ in range(40):
        problem = accepted_problem(rng)
        objective = rng.choice(["makespan", "mean_flow_time", "total_setup", "total_idle"])
        given = run(problem, "gt_ga", {"population": 20}, objective=objective, iterations=3)
        rows = given.best.schedule["operations"]
        result = run(problem, "dispatch", objective=objective, start_from=rows)
        assert result.best.schedule["objective"] <= given.best.schedule["objective"] + 1e-9
