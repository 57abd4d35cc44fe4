"""Real floors, from request to schedule: the values that planners would work out by hand."""

import json
import random
import re
import time
from importlib.resources import files
from pathlib import Path

import pytest

from shoploom.checker import check
from shoploom.schemas.metrics import METRICS
from shoploom.schemas.schedule import Schedule
from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve
from tests.random_problems import FEATURES, accepted_problem
from tests.small_shops import OFFICE, daily, job, office_shop, op, shop

ROOT = Path(__file__).parents[2]


def solved(problem, **request):
    solver = {"iterations": 3, "seed": 1, "threads": 1}
    accepted = validate_request({**request, "problem": problem, "solver": solver})
    return solve(accepted.request).best.schedule


def rows_of(problem, **request):
    return solved(problem, **request)["operations"]


def night_shop(start, hours):
    calendars = [daily("22:00", "06:00")]
    fields = {"start": start, "timezone": "Europe/Berlin", "time_unit": "hour"}
    return shop(
        job("A", op("saw", hours)), saw={"calendar": "daily"}, calendars=calendars, **fields
    )


def test_work_runs_through_midnight():
    calendar = daily("16:00", "24:00", "office")
    calendar["shifts"] += daily("00:00", "08:00")["shifts"]
    work = job("A", op("saw", "PT7H", pausable=False))
    (row,) = rows_of(office_shop(work, start="2027-03-04T20:00", calendars=[calendar]))
    assert row["end_at"] == "2027-03-05T03:00:00+00:00"
    assert "segments" not in row


def test_ten_hours_from_thursday_morning_end_on_friday_at_ten():
    (row,) = rows_of(office_shop(job("A", op("saw", 10))))
    assert row["end_at"] == "2027-03-05T10:00:00+00:00"
    assert [(part["start"], part["end"]) for part in row["segments"]] == [(0, 4), (5, 9), (24, 26)]


@pytest.mark.parametrize(
    ("start", "hours", "morning"),
    [
        ("2027-03-27T22:00", 7, "2027-03-28T06:00:00+02:00"),
        ("2027-10-30T22:00", 9, "2027-10-31T06:00:00+01:00"),
    ],
)
def test_a_night_shift_is_shorter_or_longer_when_the_clocks_change(start, hours, morning):
    (row,) = rows_of(night_shop(start, 12))
    assert (row["segments"][0]["end"], row["segments"][0]["end_at"]) == (hours, morning)


def test_the_servers_own_zone_changes_nothing(monkeypatch):
    problem = night_shop("2027-03-27T12:00", 12)
    expected = rows_of(problem)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Pacific/Chatham")
        time.tzset()
        elsewhere = rows_of(problem)
    time.tzset()
    assert elsewhere == expected


def test_six_hours_stay_six_on_a_machine_with_another_calendar():
    options = [{"machine": name, "duration": 6} for name in ("saw", "mill")]
    calendars = [OFFICE, daily("08:30", "20:00")]
    problem = office_shop(job("A", {"options": options}), calendars=calendars)
    problem["machines"][1]["calendar"] = "daily"
    (row,) = rows_of(problem)
    assert (row["machine"], row["start"], row["end"]) == ("mill", 0.5, 6.5)


def test_decimals_are_exact():
    pieces = job("A", {"options": [{"machine": "saw", "per_unit": 0.001}]}, quantity=1500)
    rows = rows_of(shop(pieces, job("B", op("mill", 0.1), op("mill", 0.2))))
    assert [row["end"] for row in rows] == [1.5, 0.1, 0.3]


def test_a_zero_length_step_on_a_busy_machine_delays_nothing():
    passing = job("B", op("mill", 5), op("saw", 0), op("mill", 95), family="b")
    schedule = solved(shop(job("A", op("saw", 100)), passing, saw={"setup": {"default": 9}}))
    assert (schedule["metrics"]["makespan"], schedule["metrics"]["total_setup"]) == (100, 0)


def test_a_pin_holds_while_other_work_moves_in_front_of_it():
    jobs = job("pin", op("saw", 10, pin=20)), job("fits", op("saw", 20)), job("not", op("saw", 21))
    assert [row["start"] for row in rows_of(shop(*jobs))] == [20, 0, 30]


def test_a_long_plan_does_not_run_off_its_calendar():
    (row,) = rows_of(office_shop(job("A", op("saw", 520 * 40))))
    assert row["end_at"] == "2037-02-18T17:00:00+00:00"


@pytest.mark.parametrize("seed", range(120))
def test_whatever_is_accepted_gets_a_valid_schedule_that_explains_itself(seed):
    rng = random.Random(seed)
    problem = accepted_problem(rng, FEATURES if seed % 3 == 0 else None, rng.randint(1, 8))
    schedule = solved(problem, objective=rng.choice(METRICS))
    assert_sound(problem, schedule)


def assert_sound(problem, schedule):
    Schedule.model_validate(schedule, extra="forbid")
    released = [(pin["job"], pin["operation"]) for pin in schedule["released_pins"]]
    report = check(validate_request({"problem": problem}).problem, schedule["operations"], released)
    assert report.violations == []
    assert report.metrics == pytest.approx(schedule["metrics"])
    assert (schedule["lower_bound"] or 0) <= schedule["objective"]
    assert max(schedule["operations"], key=lambda row: (row["end"], row["critical"]))["critical"]
    for late in (row for row in schedule["jobs"] if row["tardiness"]):
        delays = dict(late["delays"])
        parts = [*delays.pop("queueing").values(), *delays.values()]
        assert min(parts) >= 0
        assert sum(parts) == pytest.approx(late["completion"] - late["release"], abs=1e-9)


def documented_request():
    page = (ROOT / "docs/problem-format.md").read_text()
    return re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]


@pytest.mark.parametrize(
    "read",
    [
        (files("shoploom.app") / "examples/plant.json").read_text,
        (ROOT / "examples/first-shop.json").read_text,
        documented_request,
    ],
    ids=["plant", "first-shop", "manual"],
)
def test_the_examples_solve_without_a_warning(read):
    request = json.loads(read())
    assert validate_request(request).warnings == []
    assert_sound(request["problem"], solved(**request))
