import random

import pytest

from shoploom.solver import engine
from shoploom.solver.search import job_sequence
from tests.random_problems import accepted_problem, some_features
from tests.solver.search.job_sequence.shops import flow_shop
from tests.solving import builder_of, run


@pytest.fixture
def alone(monkeypatch):
    """`auto` runs no other search."""
    monkeypatch.setattr(
        engine, "_start", lambda _, context: job_sequence.start(context, context.first)
    )


def test_a_job_shop_is_left_to_other_searches():
    assert not job_sequence.suits(builder_of(flow_shop(1, 12, 6, "any route")).data)
    assert job_sequence.suits(builder_of(flow_shop(1, 12, 6, "any route", "no-wait")).data)


@pytest.mark.parametrize("shape", [(20, 8), (20, 4, "setups", "shifts"), (12, 5, "no-wait")])
def test_a_run_improves_on_its_start_and_repeats(alone, shape):
    problem = flow_shop(1, *shape)
    one, other = (run(problem, "auto", iterations=3000, threads=2).best.schedule for _ in range(2))
    assert one["operations"] == other["operations"]
    assert one["objective"] < builder_of(problem).first.score


def test_plans_pass_the_checker_under_any_mix_of_features(alone):
    rng, searched = random.Random(1), 0
    while searched < 20:
        problem = accepted_problem(rng, some_features, 6, most_operations=rng.choice([1, 2]))
        objective = rng.choice(["makespan", {"weighted_tardiness": 1, "weighted_earliness": 1}])
        builder = builder_of(problem, objective)
        if job_sequence.suits(builder.data):
            result = run(problem, "auto", objective=objective, iterations=100)
            assert result.iterations or result.stop_reason == "optimal"
            searched += 1
