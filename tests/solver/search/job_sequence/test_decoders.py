"""Each decoder keeps times of its own, which must be those of the placement rule."""

import itertools

import numpy as np
import pytest

from shoploom.solver.compiled.state import new_timing
from shoploom.solver.search.job_sequence.by_placement_rule import PlacedDecoder
from shoploom.solver.search.job_sequence.by_stage import StageDecoder
from shoploom.solver.search.job_sequence.flow import FlowDecoder
from shoploom.solver.search.job_sequence.hybrid_flow import HybridFlowDecoder
from shoploom.solver.search.job_sequence.lines import LineDecoder
from shoploom.solver.search.job_sequence.no_wait import RigidDecoder
from shoploom.solver.timing.plan import assess
from tests.solver.search.job_sequence.shops import decoders_of, flow_shop

LATE = {"weighted_tardiness": 1, "max_tardiness": 2, "tardy_jobs": 9, "total_cost": 1}
EARLY = {"weighted_tardiness": 1, "weighted_earliness": 1, "total_setup": 2}
TIMES = "setups", "releases", "lags", "transport"


def walked(decoder, steps=200):
    data, timing = decoder.data, new_timing(decoder.data)
    decoder.begin(decoder.order_of(timing.slots), steps)
    for heat in (1.0, 0.3, 0.1, 0.03):
        decoder.advance(steps // 4, heat)
    return assess(data, decoder.best_plan())


@pytest.mark.parametrize(
    ("kind", "stages", "width", "features", "objective"),
    [
        (FlowDecoder, 4, 1, (), "makespan"),
        (FlowDecoder, 4, 1, TIMES[1:], "makespan"),
        (FlowDecoder, 4, 1, TIMES, "makespan"),
        (LineDecoder, 1, 1, ("setups",), EARLY),
        (LineDecoder, 1, 3, ("setups", "unlike"), "makespan"),
        (LineDecoder, 1, 2, (*TIMES, "unlike", "shifts"), LATE),
        (LineDecoder, 1, 2, (*TIMES, "shifts"), EARLY),
        (LineDecoder, 4, 1, ("no-wait", "setups", "releases"), LATE),
        (HybridFlowDecoder, 3, 2, ("releases",), LATE),
        (HybridFlowDecoder, 2, 6, (), "mean_tardiness"),
        (StageDecoder, 4, 2, (*TIMES, "unlike", "skips", "shifts"), LATE),
        (StageDecoder, 3, 2, TIMES, EARLY),
        (RigidDecoder, 4, 1, ("no-wait", "any route"), "makespan"),
        (RigidDecoder, 4, 1, ("no-wait", "any route", "releases"), "weighted_tardiness"),
        (PlacedDecoder, 3, 2, ("no-wait", "setups", "unlike"), LATE),
    ],
)
def test_a_decoder_prices_its_plan_as_the_placement_rule_does(
    kind, stages, width, features, objective
):
    for seed in range(3):
        decoders = decoders_of(flow_shop(seed, 18, stages, *features, width=width), objective)
        assert decoders
        for decoder in decoders:
            assert isinstance(decoder, kind)
            assert walked(decoder).score == pytest.approx(decoder.status["best_score"])


def test_a_hybrid_flow_shop_planned_from_its_end_is_no_longer_forwards():
    decoders = decoders_of(flow_shop(1, 18, 4, width=3), "makespan")
    assert any(decoder.shop.split < 18 for decoder in decoders)
    for decoder in decoders:
        assert walked(decoder).score <= decoder.status["best_score"] + 1e-9


@pytest.mark.parametrize(
    ("stages", "features", "objective"),
    [(5, (), "makespan"), (3, TIMES, "makespan"), (1, ("setups",), EARLY), (4, ("no-wait",), LATE)],
)
def test_a_walk_finds_the_best_of_all_orders(stages, features, objective):
    (decoder,) = decoders_of(flow_shop(2, 6, stages, *features), objective)
    marks, timing = range(6, len(decoder.walk.order)), new_timing(decoder.data)
    orders = (np.array([*marks, *each], np.int32) for each in itertools.permutations(range(6)))
    least = min(assess(decoder.data, decoder.plan(order), timing).score for order in orders)
    assert walked(decoder).score == pytest.approx(least)
