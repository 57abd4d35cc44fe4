import random

import pytest

from shoploom.app.generating import OrderBook, moulder
from shoploom.checker import Checker
from shoploom.solver.accepting import validate_request
from shoploom.solver.report import build_schedule
from shoploom.solver.search import tabu
from tests.random_problems import accepted_problem, some_features
from tests.solver.search import searching
from tests.solving import builder_of, either


def searched(builder, iterations=600, threads=1):
    return searching.searched(tabu.start, builder.data, builder.first, iterations, threads).best


def shop(*routings, **more):
    jobs = [{"id": f"J{n}", "operations": list(steps)} for n, steps in enumerate(routings)]
    return {"machines": [{"id": name} for name in "abc"], "jobs": jobs, **more}


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_features_gives_a_valid_schedule_that_repeats(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(tabu, "TUNING", tabu.TUNING._replace(large=4))
    problem = accepted_problem(random.Random(seed), some_features, size=8)
    builder, request = (
        builder_of(problem, "makespan"),
        validate_request({"problem": problem}).request,
    )
    best, again = (searched(builder, 1200, threads=2) for _ in range(2))
    assert best.plan.order.tolist() == again.plan.order.tolist()
    rows = builder.placements(best.plan)
    schedule = build_schedule(request.problem, builder.instance, rows, request.weights(), None)
    assert Checker(request.problem).verify(schedule) == []


def test_two_operations_that_share_a_machine_and_a_tool_change_places():
    # The short one must go first, so that its long second step can begin at 1.
    jig = {"needs": ["jig"]}
    problem = shop([either(a=5) | jig], [either(a=1) | jig, either(b=9)], resources=[{"id": "jig"}])
    builder = builder_of(problem, "makespan")
    builder.first = builder.plan_from([(0, 0, 0), (1, 0, 0), (1, 1, 0)])
    assert (builder.first.score, searched(builder).score) == (15, 10)


def test_a_move_that_closes_a_cycle_only_ends_its_episode():
    # Found among hundreds of seeds. Tracing a path round the cycle overran its buffer.
    problem = moulder(160, OrderBook(50, (0.5, 2), 1.5))
    for owner in problem["resources"] + problem["machines"]:
        owner.pop("calendar", None)
    builder = builder_of(problem, "max_tardiness")
    assert tabu.suits(builder.data)
    assert searched(builder, 4000).score < builder.first.score


def test_a_move_changes_the_worker():
    # Ann is quicker at both, but the two together end sooner if Bob takes one.
    def by_either(machine):
        times = {"ann": 4, "bob": 5}
        return {
            "options": [{"machine": machine, "duration": t, "needs": [w]} for w, t in times.items()]
        }

    problem = shop([by_either("a")], [by_either("b")], resources=[{"id": "ann"}, {"id": "bob"}])
    builder = builder_of(problem, "makespan")
    builder.first = builder.plan_from([(0, 0, 0), (1, 0, 0)])
    assert (builder.first.score, searched(builder).score) == (8, 5)


def test_work_is_packed_around_a_pin():
    # Only 3 + 4 fills the 7 before the pin, and then all ends with the machine's load of 14.
    pinned = either(a=2) | {"pin": {"machine": "a", "start": 7}}
    builder = builder_of(shop(*([either(a=t)] for t in (5, 4, 3)), [pinned]), "makespan")
    builder.first = builder.plan_from([(job, 0, 0) for job in range(3)])
    assert (builder.first.score, searched(builder).score) == (16, 14)


@pytest.mark.parametrize(
    ("objective", "suits"),
    [
        ("makespan", True),
        ("max_tardiness", True),
        ({"makespan": 1, "mean_flow_time": 0.05}, True),
        ({"makespan": 1, "mean_flow_time": 1}, False),
        ("mean_tardiness", False),
    ],
)
def test_it_suits_objectives_that_are_mostly_one_longest_path(objective, suits):
    problem = shop([either(a=5)], [either(a=1), either(b=9)])
    problem["jobs"][0]["due"] = 3
    assert tabu.suits(builder_of(problem, objective).data) is suits
