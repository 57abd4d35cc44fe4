import random

import numpy as np
import pytest

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.tabu.improver import TabuImprover, suits_tabu
from shoploom.solver.timing.plan import Plan, assess
from shoploom.solver.timing.state import new_timing
from tests.random_problems import FEATURES, accepted_problem
from tests.solving import builder_of

GRAPH_FEATURES = sorted(FEATURES - {"open", "resources", "after", "pins"})


@pytest.mark.parametrize("seed", range(60))
def test_the_graph_keeps_the_times_of_the_placement_rule(seed):
    rng = random.Random(seed)
    problem = accepted_problem(rng, rng.sample(GRAPH_FEATURES, 8), size=10)
    builder = builder_of(problem, "makespan")
    shop, count = builder.data, len(builder.data.ops)
    assert suits_tabu(shop)
    improver, timing = TabuImprover(shop, new_rng(seed)), new_timing(shop)
    improver.begin(builder.first.plan, 10**6, (5, 4, 1), is_child=False)
    graph = improver.tabu.graph
    for _ in range(10):
        improver.advance(40, 40)
        plan = Plan(graph.order.astype(np.int32), graph.seats["option"][:count].copy())
        by_job = plan.order[np.argsort(shop.ops["job"][plan.order], kind="stable")]
        assert by_job.tolist() == list(range(count))
        if assess(shop, plan, timing).is_valid:
            ends = graph.nodes["end"][:count].astype(np.int64) * graph.ticks_per_step
            assert ends.tolist() == timing.slots["end"][:count].tolist()
    assert assess(shop, improver.best()).score <= builder.first.score
