import random

import pytest

from shoploom.schemas.metrics import METRICS
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.timing.plan import Plan, assess
from shoploom.solver.timing.prices import prices_of
from shoploom.solver.timing.state import new_timing
from tests.random_problems import accepted_problem
from tests.solving import builder_of


@pytest.mark.parametrize("seed", range(40))
def test_timing_only_what_changes_equals_timing_everything(seed):
    rng = random.Random(seed)
    objective = {metric: rng.random() for metric in rng.sample(METRICS, 3)}
    builder = builder_of(accepted_problem(rng, size=10), objective)
    shop, count = builder.data, len(builder.data.ops)
    improver = AnnealingImprover(shop, prices_of(shop, shop.goal.weights), new_rng(seed))
    improver.begin(builder.first.plan, 100, (), is_child=False)
    walk, gauge, timing = improver.walk, improver.status, new_timing(shop)
    for _ in range(10):
        improver.walk_at(3.0, 10)
        slots = walk.draft.kept.slots[:count]
        current = assess(shop, Plan(walk.draft.order, slots["option"].copy()), timing)
        for field in ("setup_start", "start", "end"):
            assert slots[field].tolist() == timing.slots[field][:count].tolist()
        above_best = current.score - assess(shop, walk.best).score
        assert gauge["above_best"] == pytest.approx(above_best, abs=1e-3)
