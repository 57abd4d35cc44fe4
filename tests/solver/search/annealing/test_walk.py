import random

import pytest

from shoploom.app.generating import JobShop, job_shop
from shoploom.schemas.metrics import METRICS
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing import AnnealingImprover
from shoploom.solver.search.annealing.walk import walk_on
from shoploom.solver.timing.plan import assess
from tests.random_problems import ALL_FEATURES, accepted_problem, some_features
from tests.solving import builder_of


def walking(seed, size, width=None):
    rng = random.Random(seed)
    objective = {metric: rng.random() for metric in rng.sample(METRICS, 3)}
    # A walk keeps the pins that it began with, where `assess` releases those that are missed.
    problem = accepted_problem(rng, some_features(rng, ALL_FEATURES - {"inner_pins"}), size)
    builder = builder_of(problem, objective)
    improver = AnnealingImprover(
        builder.data, new_rng(seed), fills_gaps=seed % 4 == 0 and not width
    )
    if width:
        improver.status["width"] = width
    improver.begin(builder.first.plan, 100, (), is_child=False)
    improver.status["temperature"] = 3 * improver.scale
    return builder, improver


@pytest.mark.parametrize("seed", range(60))
def test_timing_from_the_change_on_equals_timing_everything(seed):
    builder, improver = walking(seed, 8)
    data, count, timing = builder.data, len(builder.data.ops), new_timing(builder.data)
    offsets = []
    for _ in range(20):
        if walk_on(data, improver.walk, improver.prices, 200) < 0:
            continue
        current = assess(data, improver.current(), timing)
        for field in ("setup_start", "start", "end"):
            assert (
                improver.walk.timing.slots[field][:count].tolist()
                == timing.slots[field][:count].tolist()
            )
        offsets.append((current.score - improver.status["score"], current.score))
    for offset, score in offsets:
        assert offset == pytest.approx(offsets[0][0], abs=1e-6 * max(1, score, offsets[0][1]))


@pytest.mark.parametrize("seed", range(30))
def test_windows_keep_the_plan_whole_and_the_best_no_worse(seed):
    builder, improver = walking(seed, 14, width=8)
    improver.walk_at(0.3, 200)
    data, order = builder.data, improver.walk.order.tolist()
    assert sorted(order) == list(range(len(data.ops)))
    for source, target in data.arcs[data.out_arcs][["source", "target"]].tolist():
        assert order.index(source) < order.index(target)
    assert assess(data, improver.best()).score <= builder.first.score * (1 + 1e-9)


def test_shadow_prices_lead_a_long_plan_downhill():
    builder = builder_of(job_shop(1, JobShop(150, tightness=(1.0, 2.0))), "mean_tardiness")
    improver = AnnealingImprover(builder.data, new_rng(1))
    improver.begin(builder.first.plan, 5000, (), is_child=True)
    improver.walk_at(0.05, 5000)
    assert not improver.is_whole
    assert assess(builder.data, improver.best()).score < 0.8 * builder.first.score
