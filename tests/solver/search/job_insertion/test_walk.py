import random

import pytest

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.job_insertion.improver import InsertingImprover
from shoploom.solver.timing.plan import assess
from tests.random_problems import accepted_problem
from tests.solving import builder_of


@pytest.mark.parametrize("seed", range(12))
def test_the_placement_rule_finds_a_plan_as_good_as_it_was_priced(seed):
    features = {"choice", "releases", "due", "waits", "zero"}
    problem = accepted_problem(random.Random(seed), features, size=10 + 4 * seed, machines=3)
    builder = builder_of(problem, "weighted_tardiness")
    improver = InsertingImprover(builder.data, new_rng(seed))
    improver.begin(builder.first.plan, 100, (), is_child=False)
    improver.walk_at(0.5, 500)
    score = assess(builder.data, improver.best()).score
    assert score <= improver.status["best_score"] + 1e-3
