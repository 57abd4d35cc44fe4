"""Pins that can hold together do, whoever has to do the work."""

import copy
import random
from functools import cache

import pytest

from shoploom.app.generating import OrderBook, builder, factory, moulder
from tests.random_problems import accepted_problem, some_features
from tests.small_shops import daily, job, op, refusal, shop
from tests.solving import run

PLANTS = {"factory": (factory, 30), "builder": (builder, 12), "moulder": (moulder, 40)}


def plan_of(problem):
    return run(problem, "auto", iterations=300).best.schedule


def places(rows):
    return {(row["job"], row["operation"]): (row["machine"], row["start"]) for row in rows}


@cache
def planned_plant(name):
    generate, orders = PLANTS[name]
    problem = generate(1, OrderBook(orders, (0.5, 1.5), 1.5))
    return problem, plan_of(problem)["operations"]


def assert_comes_back(problem, rows):
    problem, pins = copy.deepcopy(problem), places(rows)
    for order in problem["jobs"]:
        for number, operation in enumerate(order["operations"], 1):
            place = pins.get((order["id"], operation.get("id", str(number))))
            operation["pin"] = place and {"machine": place[0], "start": place[1]}
    schedule = plan_of(problem)
    assert not schedule.get("released_pins")
    assert pins.items() <= places(schedule["operations"]).items()


@pytest.mark.parametrize("name", PLANTS)
@pytest.mark.parametrize("share", [0.3, 0.6, 1])
def test_a_plants_plan_can_be_pinned_up_to_any_time(name, share):
    problem, rows = planned_plant(name)
    until = sorted(row["start"] for row in rows)[int(share * (len(rows) - 1))]
    assert_comes_back(problem, [row for row in rows if row["start"] <= until])


@pytest.mark.parametrize("seed", range(20))
def test_a_random_shops_plan_can_be_pinned_whole_or_in_part(seed):
    rng = random.Random(seed)
    problem = accepted_problem(rng, some_features, 5)
    rows = plan_of(problem)["operations"]
    assert_comes_back(problem, rows)
    assert_comes_back(problem, rng.sample(rows, len(rows) // 5))


def test_someone_in_two_groups_is_kept_for_the_pin_that_only_they_can_serve():
    people = [
        {"id": "ann", "calendar": "daily", "groups": ["operator", "setter"]},
        {"id": "bob", "calendar": "daily", "groups": ["operator"]},
    ]
    problem = shop(
        job("A", op("saw", 60, pin=0, needs=[{"group": "operator"}])),
        job("B", op("mill", 60, pin=30, needs=[{"group": "setter"}])),
        start="2027-03-04T08:00",
        calendars=[daily("08:00", "16:00")],
        resources=people,
    )
    rows = plan_of(problem)["operations"]
    assert [[use["id"] for use in row["resources"]] for row in rows] == [["bob"], ["ann"]]


def test_other_work_joins_a_pinned_load():
    jobs = job("A", op("saw", 60, pin=10, size=4)), job("B", op("saw", 50, size=5))
    rows = plan_of(shop(*jobs, saw={"batch": {"capacity": 10}}))["operations"]
    assert [(row["start"], row["end"]) for row in rows] == [(10, 70), (10, 70)]


@pytest.mark.parametrize("fields", [{"size": 7}, {"size": 5, "family": "other"}])
def test_work_that_does_not_suit_a_pinned_load_follows_it(fields):
    jobs = job("A", op("saw", 60, pin=10, size=4)), job("B", op("saw", 50, **fields))
    assert plan_of(shop(*jobs, saw={"batch": {"capacity": 10}}))["operations"][1]["start"] == 70


def test_a_pin_counts_on_its_predecessor_to_leave_the_machine_set_up():
    # The setup waits for the job, so only the first step has time for one.
    order = job("A", op("saw", 10), op("saw", 10, pin=15), family="a")
    schedule = plan_of(shop(order, saw={"setup": {"default": 5, "anticipatory": False}}))
    assert [row["start"] for row in schedule["operations"]] == [5, 15]


def lead_in_shop(work):
    """The pin cannot be set up before its job comes, which is at its very start."""
    return shop(
        job("pinned", op("saw", 10, pin=30), family="a", release=30),
        job("other", op("saw", work), family="a"),
        saw={"setup": {"default": 5, "anticipatory": False}},
    )


def test_unpinned_work_of_its_family_leads_in_a_pin_with_no_time_for_a_setup():
    pinned, other = plan_of(lead_in_shop(25))["operations"]
    assert (other["end"], pinned["setup_start"], pinned["start"]) == (30, 30, 30)


def test_a_pin_is_refused_if_its_lead_in_is_too_long():
    assert list(refusal(lead_in_shop(26))) == ["/problem/jobs/0/operations/0/pin"]
