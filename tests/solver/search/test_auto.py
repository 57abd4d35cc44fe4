import random

import pytest

from shoploom.app.generating import JobShop, OrderBook, factory, flow_shop, job_shop
from shoploom.checker import check
from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.random_problems import ALL_FEATURES, accepted_problem
from tests.small_shops import job, op, shop
from tests.solver.search.searching import TINY_BUDGETS
from tests.solving import either, example, run

PLAIN = {"choice", "releases", "due", "waits", "decimals", "zero"}
SHOPS = {
    "job shop": (PLAIN | {"setups", "transport"}, "makespan"),
    "shifts": (PLAIN | {"setups", "calendars", "closing", "unpausable"}, "makespan"),
    "open shop": ({"open", "releases", "zero"}, "makespan"),
    "flow time": (PLAIN - {"releases"}, "mean_flow_time"),
    "due dates": (PLAIN, "weighted_tardiness"),
    "weighted sum": (None, {"max_tardiness": 1, "total_setup": 0.5, "total_cost": 0.1}),
    "whole plant": (ALL_FEATURES - {"deadlines", "inner_pins"}, ["tardy_jobs", "total_cost"]),
}

GENERATED = {
    "job shop": job_shop(1, JobShop(10, 6, tightness=(1, 1.3))),
    "flow shop": flow_shop(1, jobs=10, tightness=(1, 1.3)),
    "factory": factory(1, OrderBook(8, (0, 0))),
}
GOALS = [
    {"objective": "makespan"},
    {"objective": "weighted_tardiness"},
    {"objective": ["tardy_jobs", "mean_flow_time"]},
    {"pareto": ["makespan", "mean_tardiness"]},
    {"uncertainty": {"optimize": True}},
]


def problem_for(kind, seed, size=10):
    features, objective = SHOPS[kind]
    problem = accepted_problem(random.Random(seed), features, size)
    if kind == "open shop":
        problem["jobs"] = [each | {"routing": "open"} for each in problem["jobs"]]
    return problem, objective


@pytest.mark.parametrize("kind", SHOPS)
@pytest.mark.parametrize("seed", range(4))
def test_every_kind_of_shop_gets_a_valid_schedule(kind, seed):
    problem, objective = problem_for(kind, seed)
    found = run(problem, "auto", objective=objective, iterations=1500, threads=2).best.schedule
    report = check(validate_request({"problem": problem}).request.problem, found["operations"])
    assert report.valid
    assert report.metrics == pytest.approx(found["metrics"])
    assert found["lower_bound"] <= found["objective"]


@pytest.mark.parametrize("kind", SHOPS)
def test_searching_betters_the_best_dispatching_rule_unless_that_is_optimal(kind):
    outcomes = []
    for seed in range(6):
        problem, objective = problem_for(kind, seed, size=20)
        # One iteration leaves the plan of the best rule, from which `auto` starts.
        ruled, found = (
            run(problem, "auto", objective=objective, iterations=n).best.schedule for n in (1, 3000)
        )
        if not ruled["optimal"]:
            later = objective[1:] if isinstance(objective, list) else []
            ranks = [[at["objective"], *map(at["metrics"].get, later)] for at in (found, ruled)]
            outcomes.append(ranks[0] < ranks[1])
    assert sum(outcomes) > len(outcomes) / 2, outcomes


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("goal", GOALS, ids=str)
@pytest.mark.parametrize("problem", GENERATED.values(), ids=GENERATED)
def test_a_tiny_budget_is_enough_for_a_schedule(problem, goal, threads):
    for iterations in TINY_BUDGETS:
        solver = {"iterations": iterations, "seed": 1, "threads": threads}
        result = solve(validate_request({"problem": problem, "solver": solver} | goal).request)
        assert result.iterations == iterations or result.stop_reason in ("optimal", "finished")


@pytest.mark.parametrize("kind", SHOPS)
def test_a_budget_of_iterations_repeats(kind):
    problem, objective = problem_for(kind, 1, size=20)
    first, second = (
        run(problem, "auto", objective=objective, iterations=6000, threads=2).best.schedule
        for _ in range(2)
    )
    assert first == second


def test_a_large_shop_is_improved_window_by_window():
    problem = job_shop(1, JobShop(600, load=100.0))
    makespans = [
        run(problem, "auto", objective="makespan", iterations=n, threads=2).best.schedule
        for n in (1, 4000)
    ]
    assert len(makespans[0]["operations"]) > 3000
    assert makespans[1]["objective"] < makespans[0]["objective"]


def test_an_open_shop_is_packed_to_its_load_bound():
    rng, machines = random.Random(3), [f"M{n}" for n in range(12)]
    jobs = [
        job(f"J{n}", *(op(name, rng.randint(1, 99)) for name in machines), routing="open")
        for n in range(12)
    ]
    problem = {"machines": [{"id": name} for name in machines], "jobs": jobs}
    assert not run(problem, "dispatch").best.schedule["optimal"]
    assert run(problem, "auto", iterations=100_000).stop_reason == "optimal"


def test_among_equal_values_the_shorter_makespan_wins():
    # Nothing is late either way, but only sharing the work ends at 20.
    problem = shop(*(job(name, either(saw=10, mill=10), due=100) for name in "abcd"))
    schedule = run(problem, "auto", iterations=1000).best.schedule
    assert (schedule["objective"], schedule["metrics"]["makespan"]) == (0, 20)


def test_chans_shop_reaches_its_optimum():
    assert (
        run(example("chan")["problem"], "auto", iterations=300_000).best.schedule["objective"]
        == 773
    )


def test_the_front_of_kumars_shop_has_the_points_that_no_weighted_sum_finds():
    request = example("kumar-costs") | {"solver": {"iterations": 150_000, "seed": 1, "threads": 2}}
    front = solve(validate_request(request).request).best.front
    points = {(each["metrics"]["makespan"], each["metrics"]["total_cost"]) for each in front}
    assert len(points) == 23
    assert {(470, 2640), (520, 2470)} < points


def test_a_later_objective_settles_ties_and_no_more():
    # Either machine is in time for one job. The saw is cheaper, but two jobs on it make one late.
    step = {
        "options": [
            {"machine": "saw", "duration": 10, "cost": 1},
            {"machine": "mill", "duration": 10, "cost": 5},
        ]
    }
    problem = shop(*(job(name, step, due=due) for name, due in (("a", 10), ("b", 10), ("c", 99))))
    schedule = run(
        problem, "auto", objective=["tardy_jobs", "total_cost"], iterations=2000
    ).best.schedule
    assert (schedule["objective"], schedule["metrics"]["total_cost"]) == (0, 7)


def test_a_deadline_comes_before_the_objective():
    problem = shop(
        job("heavy", op("saw", 10), due=10, weight=1000), job("bound", op("saw", 10), deadline=10)
    )
    schedule = run(problem, "auto", iterations=1000).best.schedule
    assert (schedule["objective"], schedule["missed_deadlines"]) == (10_000, [])
