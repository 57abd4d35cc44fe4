import random

import numpy as np
import pytest

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.justification import JustifyingImprover
from shoploom.solver.search.justification.shop import new_shop
from shoploom.solver.timing.plan import assess
from tests.random_problems import ALL_FEATURES, accepted_problem
from tests.solving import builder_of, either

EXACT = {"choice", "releases", "due", "waits", "zero", "transport", "after", "graphs", "links"}
EXACT |= {"unlimited", "calendars", "downtime", "unpausable"}
SUPPORTED = sorted(ALL_FEATURES - {"open", "ovens", "max_waits", "earliness"})


def annealed(problem, objective, seed=1, moves=300):
    """The first plan, the best one as the placement rule times it, and as it was priced."""
    builder = builder_of(problem, objective)
    improver = JustifyingImprover(builder.data, new_shop(builder.data), new_rng(seed))
    improver.begin(builder.first.plan, moves, (), is_child=False)
    while not improver.is_done():
        improver.advance(moves, moves)
    return builder.first, assess(builder.data, improver.best()), improver.status["best_score"]


@pytest.mark.parametrize("objective", ["weighted_tardiness", "makespan"])
@pytest.mark.parametrize("seed", range(12))
def test_the_placement_rule_finds_a_plan_as_good_as_it_was_priced(seed, objective):
    rng = random.Random(seed)
    features = {"due", *rng.sample(sorted(EXACT), 6)}
    _, best, price = annealed(accepted_problem(rng, features, size=10, machines=3), objective, seed)
    assert best.score <= price * (1 + 1e-5) + 1e-3


def test_what_is_only_approximated_keeps_a_gain():
    ratios = []
    for seed in range(40):
        rng = random.Random(seed)
        problem = accepted_problem(rng, set(rng.sample(SUPPORTED, 12)), size=8)
        first, best, _ = annealed(problem, rng.choice(["mean_flow_time", "makespan"]), seed)
        ratios.append(best.score / first.score)
    assert np.mean(np.array(ratios) <= 1 + 1e-9) >= 0.85
    assert np.mean(ratios) < 0.97


def test_operators_are_packed_without_holes():
    # Three operators share 60 minutes of work, which can be split 11 + 9, 12 + 8 and 13 + 4 + 3.
    times = 3, 4, 8, 9, 11, 12, 13
    problem = {
        "machines": [{"id": "site", "unlimited": True}],
        "resources": [{"id": "operator", "capacity": 3}],
        "jobs": [
            {"id": time, "operations": [either(site=time) | {"needs": ["operator"]}]}
            for time in times
        ],
    }
    first, best, price = annealed(problem, "makespan")
    assert first.score > best.score == pytest.approx(price) == 20


def test_jobs_of_a_family_are_brought_together():
    # Two setups of 10 and four runs of 1.
    problem = {
        "machines": [{"id": "press", "setup": {"default": 10}}],
        "jobs": [
            {"id": job, "operations": [either(press=1) | {"family": family}]}
            for job, family in enumerate("abab")
        ],
    }
    first, best, price = annealed(problem, "makespan")
    assert first.score > best.score == pytest.approx(price) == 24
