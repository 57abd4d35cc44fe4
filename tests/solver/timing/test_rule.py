"""Any order and any choice of options, timed by the placement rule, passes the checker."""

import random

import numpy as np
import pytest

from shoploom.checker import Checker
from shoploom.schemas.problem import Problem
from shoploom.solver.compiled.metrics import EXCEEDED, METRIC_NAMES
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.report import build_schedule
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.views import view
from shoploom.solver.timing.plan import Plan, assess, time_plan
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import job, op, shop
from tests.solving import builder_of, rows_of


def random_plans(builder, draws):
    data, count = builder.data, len(builder.data.ops)
    for number in range(6):
        order = builder.first.plan.order.copy()
        sort_by_rank(data, new_frontier(data), draws.random(count), order)
        choice = draws.integers(data.ops["first_option"], data.ops["end_option"]).astype(np.int32)
        choice[: count * (number >= 4)] = NONE
        yield assess(
            data, Plan(order, choice, joins=draws.random(count) < 0.7, fills_gaps=number % 2 == 0)
        )


@pytest.mark.parametrize("seed", range(120))
def test_any_plan_is_valid_and_has_the_metrics_of_its_schedule(seed):
    rng = random.Random(seed)
    given = accepted_problem(rng, some_features, rng.choice([2, 3, 6]))
    builder, problem = builder_of(given), Problem.model_validate(given)
    checker = Checker(problem)
    others = random_plans(builder, np.random.default_rng(seed))
    for candidate in [
        builder.first,
        *(c for c in others if c.is_valid and not c.metrics[EXCEEDED]),
    ]:
        schedule = build_schedule(
            problem, builder.instance, builder.placements(candidate.plan), {"makespan": 1}, None
        )
        assert checker.verify(schedule) == []
        ours = dict(zip(METRIC_NAMES, candidate.metrics, strict=False))
        assert {name: ours[name] for name in schedule["metrics"]} == pytest.approx(
            schedule["metrics"], abs=1e-4
        )


def test_a_billion_batches_catch_up_with_a_pause_at_once():
    problem = shop(
        job("a", op("saw", 100) | {"transfer_batch": 1}, op("mill", 10), quantity=1e9),
        mill={"downtime": [{"start": 5, "end": 200}]},
    )
    row = rows_of(problem)["a", "2"]
    assert (row["start"], row["end"]) == pytest.approx((4.5, 209.5), abs=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_the_rule_gives_the_same_times_uncompiled(seed):
    builder = builder_of(accepted_problem(random.Random(seed), some_features))
    data = builder.data
    for candidate in random_plans(builder, np.random.default_rng(seed)):
        compiled, plain = new_timing(data), new_timing(data)
        time_plan(data, compiled, candidate.plan)
        time_plan(view(data), view(plain), view(candidate.plan))
        assert plain.slots.tolist() == compiled.slots.tolist()
        assert plain.holds.tolist() == compiled.holds.tolist()
