import random

import pytest

from shoploom.solver.inserting.improver import InsertingImprover
from shoploom.solver.plan import assess
from shoploom.solver.rng import new_rng
from tests.random_problems import accepted_problem
from tests.solving import workshop_of


@pytest.mark.parametrize("seed", range(12))
def test_the_placement_rule_finds_a_plan_as_good_as_it_was_priced(seed):
    features = {"choice", "releases", "due", "waits", "zero"}
    problem = accepted_problem(random.Random(seed), features, size=10 + 4 * seed, machines=3)
    workshop = workshop_of(problem, "weighted_tardiness")
    improver = InsertingImprover(workshop.shop, new_rng(seed))
    improver.begin(workshop.first.plan, 100, (), is_child=False)
    improver.walk_at(0.5, 500)
    score = assess(workshop.shop, improver.best()).score
    assert score <= improver.gauge["best_score"] + 1e-3
