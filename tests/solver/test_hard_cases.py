"""Shops in which two features meet in a way that a simpler reading gets wrong."""

import pytest

from shoploom.schemas.errors import InvalidInput
from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.small_shops import job, op, shop
from tests.solving import run

DAILY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def solved(problem, **fields):
    solver = {"iterations": 2000, "seed": 1, "threads": 1}
    return solve(validate_request({"problem": problem, "solver": solver, **fields}).request).best


def costly_or_cheap():
    return {
        "options": [
            {"machine": name, "duration": 60, "cost": cost}
            for name, cost in (("saw", 50), ("mill", 1))
        ]
    }


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
def test_a_pin_that_follows_its_own_family_at_once_needs_no_setup(algorithm):
    steps = op("saw", 190, max_wait_after=15), op("saw", 30, pin=1700)
    problem = shop(
        job("a", *steps, family="red"), saw={"setup": {"default": 40, "anticipatory": False}}
    )
    first, second = run(problem, algorithm, iterations=500).best.schedule["operations"]
    assert (second["setup_start"], second["start"]) == (1700, 1700)
    assert 1685 <= first["end"] <= 1700


@pytest.mark.parametrize(
    "mill", [{"calendar": "late"}, {"downtime": [{"start": 0, "end": 50_000}]}]
)
def test_the_cheapest_machine_is_waited_for_however_short_the_first_plan_is(mill):
    late = {"id": "late", "shifts": [{"days": DAILY, "start": "20:00", "end": "22:00"}]}
    problem = shop(
        job("a", costly_or_cheap()), mill=mill, start="2027-03-01T00:00", calendars=[late]
    )
    assert solved(problem, objective="total_cost").schedule["objective"] == 1


def test_a_wait_is_refused_that_only_running_behind_its_own_pin_could_keep():
    steps = op("mill", 170, max_wait_after=25), op("saw", 160), op("saw", 40, pin=1700)
    setup = {"default": 22, "anticipatory": False}
    problem = shop(job("a", *steps, family="red"), saw={"setup": setup}, transport={"default": 5})
    with pytest.raises(InvalidInput, match="Job 'a'"):
        validate_request({"problem": problem})


def test_just_in_time_puts_off_the_later_order_whichever_is_listed_first():
    jobs = [job("far", op("saw", 100), due=5000), job("near", op("saw", 100), due=300)]
    for listed in (jobs, jobs[::-1]):
        rows = solved(shop(*listed), timing="just_in_time").schedule["operations"]
        assert {row["job"]: row["end"] for row in rows} == {"far": 5000, "near": 300}


def test_a_front_that_is_put_off_has_no_point_that_another_beats():
    problem = shop(*(job(name, costly_or_cheap(), due=1000) for name in "ab"))
    front = solved(problem, pareto=["makespan", "total_cost"], timing="just_in_time").front
    assert [(each["metrics"]["makespan"], each["metrics"]["total_cost"]) for each in front] == [
        (1000, 2)
    ]
