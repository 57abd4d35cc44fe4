"""A machine's `min_segment`: no sliver of work before a pause."""

import pytest

from shoploom.checker import check
from shoploom.schemas.problem import Problem
from tests.revising import Link, down
from tests.small_shops import daily, job, op, refusal, row, shop
from tests.solving import run

DAY = {"start": "2027-01-05T06:00", "calendars": [daily("06:00", "14:00")]}
SAW = {"calendar": "daily", "min_segment": 15}


def times(problem, algorithm="auto"):
    rows = run(problem, algorithm, iterations=200).best.schedule["operations"]
    return [(each["start"], each["end"]) for each in rows]


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [(478, 120, (1440, 1560)), (465, 120, (465, 1545)), (478, 2, (478, 480))],
)
def test_work_waits_only_if_it_would_pause_too_soon(first, second, expected, algorithm):
    problem = shop(job("A", op("saw", first), op("saw", second)), saw=SAW, **DAY)
    assert times(problem, algorithm)[1] == expected


@pytest.mark.parametrize(("relief", "start"), [([], 1440), (["late"], 470)])
def test_a_person_who_leaves_is_a_pause_unless_another_takes_over(relief, start):
    people = [{"id": name, "calendar": name, "groups": ["crew"]} for name in ("daily", *relief)]
    order = job("A", op("saw", 60, needs=[{"group": "crew"}]), release=470)
    problem = shop(order, saw={"min_segment": 15}, resources=people, **DAY)
    problem["calendars"] = [*DAY["calendars"], daily("14:00", "22:00", "late")]
    assert times(problem) == [(start, start + 60)]


def test_a_repair_leaves_no_sliver_before_a_coming_outage():
    first = Link.solved(shop(job("A", op("saw", 20), op("saw", 60)), saw={"min_segment": 15}))
    assert first.then(5, down("saw", start=25, end=100)).at("A.2") == ("saw", 100, 160, "planned")


def test_the_checker_finds_a_sliver():
    problem = Problem(**shop(job("A", op("saw", 120)), saw=SAW, **DAY))
    (violation,) = check(problem, [row("A", 1, "saw", 478, 1558)]).violations
    assert "pauses after 2 minutes" in violation.message
    assert check(problem, [row("A", 1, "saw", 465, 1545)]).valid


@pytest.mark.parametrize(
    ("step", "least", "words"),
    [
        (op("saw", 120, pin=478), 15, "stops working at"),
        (op("saw", 900), 600, "longest stretch of working time is 480"),
    ],
)
def test_a_refusal_names_the_field(step, least, words):
    problem = shop(job("A", step), saw=SAW | {"min_segment": least}, **DAY)
    (message,) = refusal(problem).values()
    assert f"`min_segment` of {least}" in message
    assert words in message
