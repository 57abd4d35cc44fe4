import random

import numpy as np
import pytest

from shoploom.solver.search.rule_tuning.rule import RuleFamily
from shoploom.solver.search.rule_tuning.simulation import dispatch, new_dispatcher
from shoploom.solver.timing.plan import assess
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import job, op, shop
from tests.solving import builder_of


def plan_by(builder, vector_of=np.zeros):
    family, state = RuleFamily(builder.data, builder.first.plan.order), new_dispatcher(builder.data)
    family.apply(vector_of(family.size), state)
    dispatch(builder.data, state)
    return state.plan


@pytest.mark.parametrize("seed", range(60))
def test_any_rule_places_every_operation_after_what_it_waits_for(seed):
    builder = builder_of(accepted_problem(random.Random(seed), some_features, 10))
    data, order = (
        builder.data,
        plan_by(builder, np.random.default_rng(seed).standard_normal).order.tolist(),
    )
    assert sorted(order) == list(range(len(data.ops)))
    for source, target in data.arcs[data.out_arcs][["source", "target"]].tolist():
        assert order.index(source) < order.index(target)


def test_when_all_are_late_the_most_weight_for_the_least_work_goes_first():
    jobs = [("long", 30, 1), ("heavy", 30, 9), ("short", 10, 1)]
    builder = builder_of(
        shop(*(job(name, op("saw", work), due=0, weight=w) for name, work, w in jobs))
    )
    assert assess(builder.data, plan_by(builder)).score == 9 * 30 + 40 + 70
