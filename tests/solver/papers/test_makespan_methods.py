"""What gt_ga, ant_ga, nsga2_sa and setup_ga have in common."""

import random

import pytest

from shoploom.app.generating import JobShop, job_shop
from shoploom.solver.contract import Monitor
from tests.small_shops import job, op, shop
from tests.solver.papers.supported import supported_problem
from tests.solving import example, run

METHODS = ("gt_ga", "ant_ga", "nsga2_sa", "setup_ga")
BUSY = job_shop(2, JobShop(jobs=15, machines=4, tightness=(1, 2)))


@pytest.mark.parametrize(
    ("name", "method", "generations", "papers_best"),
    [
        ("chan", "gt_ga", 50, 931),
        ("castrillon-12x9", "ant_ga", 5, 93),
        ("ali-la01", "setup_ga", 800, 733),
    ],
)
def test_the_papers_best_is_met(name, method, generations, papers_best):
    result = run(example(name)["problem"], method, iterations=generations)
    assert result.best.schedule["objective"] <= papers_best


@pytest.mark.parametrize("method", METHODS)
def test_threads_change_nothing_and_the_seed_does(method):
    problem = example("kumar-costs")["problem"] if method == "nsga2_sa" else BUSY
    first, *others = (
        run(problem, method, {"population": 30}, iterations=8, threads=threads, seed=seed)
        for threads, seed in [(1, 1), (3, 1), (1, 2)]
    )
    assert (first.iterations, first.stop_reason) == (8, "iterations")
    assert [other.best.schedule == first.best.schedule for other in others] == [True, False]


@pytest.mark.parametrize("method", METHODS)
def test_every_supported_feature_is_taken(method):
    rng = random.Random(method)
    for _ in range(25):
        problem = supported_problem(rng, method)
        options = {"population": rng.choice([2, 7, 50]), "generations": 2}
        found = run(problem, method, options).best.schedule
        assert len(found["operations"]) == sum(len(each["operations"]) for each in problem["jobs"])
        again = run(problem, method, options, start_from=found["operations"], seed=2).best
        # Deadlines come before the objective.
        if not found["missed_deadlines"]:
            best = min(each["objective"] for each in again.front or [again.schedule])
            assert best <= found["objective"]


@pytest.mark.parametrize("method", ["gt_ga", "ant_ga"])
def test_more_jobs_than_the_eligible_set_holds_are_all_planned(method):
    jobs = [job(f"j{n}", op("saw", 1 + n % 3), op("mill", 2)) for n in range(600)]
    schedule = run(shop(*jobs), method, {"population": 2}, iterations=1).best.schedule
    assert len(schedule["operations"]) == 1200


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_is_heard_within_a_generation(method):
    class StopsSoon(Monitor):
        asked = 0

        def should_stop(self):
            self.asked += 1
            return self.asked > 1

    problem = job_shop(1, JobShop(jobs=300))
    result = run(problem, method, {"population": 5000}, monitor=StopsSoon())
    assert (result.stop_reason, result.iterations) == ("stopped", 0)


@pytest.mark.parametrize("method", ["gt_ga", "setup_ga", "random_key_ga"])
def test_a_second_objective_settles_ties(method):
    jobs = [job(f"j{time}", op("saw", time)) for time in (5, 4, 3, 2, 1)]
    objective = ["makespan", "mean_flow_time"]
    schedule = run(shop(*jobs), method, objective=objective, iterations=10).best.schedule
    assert schedule["metrics"]["mean_flow_time"] == (1 + 3 + 6 + 10 + 15) / 5
