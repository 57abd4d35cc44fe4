import random

import numpy as np
import pytest

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.sliding_window import SweepImprover
from shoploom.solver.timing.plan import Plan, assess
from tests.random_problems import accepted_problem
from tests.solving import builder_of

FEATURES = {"choice", "releases", "due", "waits", "zero", "decimals"}


@pytest.mark.parametrize("seed", range(12))
def test_pricing_the_window_alone_equals_pricing_the_plan(seed):
    problem = accepted_problem(random.Random(seed), FEATURES, size=10 + 8 * seed)
    builder = builder_of(problem, {"weighted_tardiness": 1, "mean_flow_time": seed % 2 * 5 + 1})
    shop, first = builder.data, builder.first
    improver = SweepImprover(shop, new_rng(seed))
    improver.begin(first.plan, 100, (), is_child=False)
    cells, offsets = improver.sweep.cells, []
    for _ in range(10):
        improver.walk_at(1.0, 3)
        choice = cells["option"][np.argsort(cells["op"])]
        offsets.append(
            assess(shop, Plan(cells["op"].copy(), choice)).score - improver.status["score"]
        )
    # The sweep counts flow time from 0 rather than from each release.
    assert offsets == pytest.approx([offsets[0]] * 10, abs=1e-5 * first.score)
    best = improver.status["best_score"] + offsets[0]
    assert assess(shop, improver.best()).score == pytest.approx(best, rel=1e-4)
