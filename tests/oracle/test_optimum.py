import random

import pytest

from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.checker.support import judged
from tests.oracle.model import optimum
from tests.oracle.shops import tiny_shop
from tests.oracle.trial import trial

SEEDS = range(300)
LEAST_SHARE_SOLVED = 0.95


@pytest.fixture(scope="module")
def trials():
    outcomes = {seed: outcome for seed in SEEDS if (outcome := trial(seed))}
    assert len(outcomes) > 0.75 * len(SEEDS)
    return outcomes


def test_the_optimum_lies_between_the_bound_and_the_schedule(trials):
    assert [(seed, fault) for seed, each in trials.items() for fault in each.faults()] == []


def test_auto_finds_nearly_every_optimum(trials):
    missed = [seed for seed, each in trials.items() if each.found() != each.possible()]
    assert len(missed) <= (1 - LEAST_SHARE_SOLVED) * len(trials), missed


@pytest.mark.parametrize(
    "left_out",
    [(), ("segments",), ("resources",), ("setup_start", "option", "resources", "segments")],
)
def test_the_checker_accepts_the_oracles_schedules(trials, left_out):
    for seed, (problem, _, _, best) in trials.items():
        rows = [{name: row[name] for name in row if name not in left_out} for row in best.rows]
        every_row = [{"job": row["job"], "operation": row["operation"]} for row in rows]
        report = judged(problem, rows, released_pins=every_row if best.overrun else [])
        assert report.violations == [], seed
        assert "option" in left_out or report.metrics == pytest.approx(best.metrics), seed


def test_the_front_of_a_tiny_shop_is_the_exact_one():
    problem, exact = tiny_shop(random.Random(5), {"choice", "setups", "setup_costs"}), []
    # The faster an option, the more it costs, so that there is something to trade.
    for option in (
        o for job in problem["jobs"] for step in job["operations"] for o in step["options"]
    ):
        option["duration"] *= 1 + (option["machine"] == problem["machines"][0]["id"])
        option["cost"] = 40 * (option["machine"] != problem["machines"][0]["id"])
    for horizon in range(4, 45):
        best = optimum(problem, [{"total_cost": 1}], horizon)
        if best and (not exact or best.metrics["total_cost"] < exact[-1][1]):
            exact.append((horizon, best.metrics["total_cost"]))
    solver = {"iterations": 5000, "seed": 1, "threads": 2}
    request = {"problem": problem, "pareto": ["makespan", "total_cost"], "solver": solver}
    front = solve(validate_request(request).request).best.front
    assert len(exact) > 1
    assert [(each["metrics"]["makespan"], each["metrics"]["total_cost"]) for each in front] == exact
