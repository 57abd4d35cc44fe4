"""The floor's calendars and the checker's, against a reference that asks about every minute."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from shoploom.checker.hours import Calendars
from shoploom.domain.clock import Clock
from shoploom.domain.lowering import lower
from shoploom.domain.ticks import FOREVER
from shoploom.domain.ticks import TICKS_PER_UNIT as MINUTE
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import WEEKDAYS, Problem
from tests.random_problems import STARTS, random_calendar
from tests.small_shops import OFFICE, THURSDAY, daily, shop

MINUTES = 9 * 24 * 60
# What wall-clock minutes cannot say: where a shift's edge is if the clocks skip or repeat it.
UNCLEAR_EDGES = {"02:00", "02:30"}


def is_in_shift(calendar, local):
    time, today = f"{local:%H:%M}", local.date()
    for shift in calendar["shifts"]:
        overnight = shift["end"] <= shift["start"]
        if time >= shift["start"] and (overnight or time < shift["end"]):
            began = today
        elif overnight and time < shift["end"]:
            began = today - timedelta(days=1)
        else:
            continue
        is_holiday = str(began) in calendar.get("holidays", [])
        if WEEKDAYS[began.weekday()] in shift["days"] and not is_holiday:
            return True
    return False


def working_minutes(problem):
    zone, (calendar,) = ZoneInfo(problem["timezone"]), problem["calendars"]
    origin = datetime.fromisoformat(problem["start"]).replace(tzinfo=zone).astimezone(UTC)

    def within(periods, minute):
        return any(period["start"] <= minute < period.get("end", MINUTES) for period in periods)

    return [
        minute
        for minute in range(MINUTES)
        if not within(problem["machines"][0]["downtime"], minute)
        and (
            within(calendar.get("overtime", []), minute)
            or is_in_shift(calendar, (origin + timedelta(minutes=minute)).astimezone(zone))
        )
    ]


def random_machine(rng):
    start, zone = rng.choice(STARTS)
    calendar = random_calendar(rng, "c", start)
    while any(UNCLEAR_EDGES & {shift["start"], shift["end"]} for shift in calendar["shifts"]):
        calendar = random_calendar(rng, "c", start)
    starts = [rng.randrange(-100, MINUTES // 2) for _ in range(rng.randrange(4))]
    downtime = [{"start": at, "end": at + rng.randint(1, 900)} for at in starts]
    downtime += [{"start": rng.randrange(MINUTES)}] * (rng.random() < 0.2)
    saw = {"calendar": "c", "downtime": downtime}
    return shop(saw=saw, start=start, timezone=zone, calendars=[calendar])


@pytest.mark.parametrize("seed", range(25))
def test_arithmetic_agrees_with_counting_minutes(seed):
    rng = random.Random(seed)
    data = random_machine(rng)
    problem, minutes = parse(Problem, data), working_minutes(data)
    time = lower(problem).machines[0].timeline
    saw, calendars = problem.machines[0], Calendars(problem, Clock.of(problem), MINUTES * MINUTE)
    hours = calendars.hours_of(saw.calendar, saw.downtime)
    for _ in range(40):
        start, work = rng.randrange(MINUTES // 2), rng.randint(1, 500)
        later = [minute for minute in minutes if minute >= start]
        done = (len(minutes) - len(later)) * MINUTE
        assert time.worked(start * MINUTE) == hours.before(start * MINUTE) == done
        if len(later) < work:
            assert time.finish(start * MINUTE, work * MINUTE) > MINUTES * MINUTE
            continue
        first, end = later[0] * MINUTE, (later[work - 1] + 1) * MINUTE
        assert time.earliest_run(start * MINUTE, work * MINUTE, pausable=True) == (first, end)
        assert time.rewind(end, work * MINUTE) == hours.latest_start(work * MINUTE, end) == first
        unbroken = (a for a, b in zip(later, later[work - 1 :], strict=False) if b - a < work)
        fit = time.fit(start * MINUTE, work * MINUTE)
        if (expected := next(unbroken, None)) is None:
            assert fit + work * MINUTE > MINUTES * MINUTE
        else:
            assert fit == expected * MINUTE
    laid_out = time.segments(0, MINUTES * MINUTE)
    assert [m for a, b in laid_out for m in range(a // MINUTE, b // MINUTE)] == minutes


def timeline(calendar, **machine):
    data = shop(saw={"calendar": calendar["id"], **machine}, start=THURSDAY, calendars=[calendar])
    return lower(parse(Problem, data)).machines[0].timeline


def test_a_calendar_has_no_horizon():
    # A thousand weeks of 40 hours end on a Wednesday at 17:00.
    end = timeline(OFFICE).finish(0, 1000 * 40 * 60 * MINUTE)
    assert end == (1000 * 168 - 15) * 60 * MINUTE


def test_round_the_clock_shifts_are_one_endless_stretch_after_the_last_holiday():
    time = timeline(daily("08:00", "08:00", holidays=["2027-03-05"]))
    assert time.stretches(FOREVER) == [(0, 1440 * MINUTE), (2880 * MINUTE, FOREVER)]


def test_a_machine_closes_at_the_end_of_its_last_stretch():
    assert timeline(OFFICE, downtime=[{"start": 700}]).closes_at == 540 * MINUTE
    assert timeline({"id": "c", "overtime": [{"start": 5, "end": 9}]}).closes_at == 9 * MINUTE
    assert timeline(OFFICE).closes_at == FOREVER
