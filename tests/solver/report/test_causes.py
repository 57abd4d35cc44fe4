"""What the rule notes of each wait: its cause, and the work that it was behind."""

from dataclasses import replace

from shoploom.domain.clock import Clock
from shoploom.domain.lowering import lower_rows
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.rows import GivenRow
from shoploom.solver.accepting import validate_problem
from shoploom.solver.report.causes import Causes
from shoploom.solver.report.timetable import Timetable
from shoploom.solver.timing.causes import Cause
from tests import revising
from tests.checker.support import held
from tests.revising import Link, down, event
from tests.small_shops import daily, job, op, row, shop


def waits(problem, rows, breakdowns=()):
    """Of the first job: (cause, start, end, the job that it was behind). The saw may break down."""
    accepted = validate_problem(problem)
    instance, given = accepted.instance, [GivenRow(**each) for each in rows]
    in_ticks = tuple((a * TICKS_PER_UNIT, b * TICKS_PER_UNIT) for a, b in breakdowns)
    instance.machines[0] = replace(instance.machines[0], breakdowns=in_ticks)
    table = Timetable(instance, lower_rows(given, instance, Clock.of(accepted.problem)))
    (notes,) = Causes(table).notes([0])
    return [
        (
            Cause(note["cause"]),
            note["start"] / TICKS_PER_UNIT,
            note["end"] / TICKS_PER_UNIT,
            instance.jobs[table.job[note["behind"]]].id if note["behind"] >= 0 else None,
        )
        for note in sorted(notes, key=lambda note: note["start"])
        if note["cause"] != Cause.PROCESSING
    ]


def test_a_wait_for_a_machine_is_behind_its_work():
    problem = shop(job("A", op("saw", 5)), job("B", op("saw", 8)))
    rows = [row("A", 1, "saw", 8, 13), row("B", 1, "saw", 0, 8)]
    assert waits(problem, rows) == [(Cause.MACHINE, 0, 8, "B")]


def test_a_wait_for_a_person_is_behind_what_they_do():
    problem = shop(
        job("A", op("saw", 5, needs=["ann"])),
        job("B", op("mill", 8, needs=["ann"])),
        start="2027-03-04T08:00",
        calendars=[daily("08:00", "16:00")],
        resources=[{"id": "ann", "calendar": "daily"}],
    )
    rows = [
        row("A", 1, "saw", 8, 13) | {"resources": [held("ann", 8, 13)]},
        row("B", 1, "mill", 0, 8) | {"resources": [held("ann", 0, 8)]},
    ]
    assert waits(problem, rows) == [(Cause.RESOURCE, 0, 8, "B")]


def test_a_breakdown_is_told_from_planned_downtime_and_from_closed_time():
    saw = {"calendar": "daily", "downtime": [{"start": 60, "end": 90}, {"start": 90, "end": 100}]}
    problem = shop(
        job("A", op("saw", 5)),
        saw=saw,
        start="2027-03-04T07:00",
        calendars=[daily("08:00", "16:00")],
    )
    assert waits(problem, [row("A", 1, "saw", 100, 105)], [(90, 100)]) == [
        (Cause.CLOSED, 0, 60, None),
        (Cause.DOWNTIME, 60, 90, None),
        (Cause.BREAKDOWN, 90, 100, None),
    ]


def test_a_hold_and_a_breakdown_are_not_queueing():
    order = revising.job("J", revising.step(A=10), revising.step(B=10), due=0)
    on_hold = Link.solved(revising.shop(order)).then(10, event("job_held", "J"))
    released = on_hold.then(40, event("job_released", "J"), down("B", end=47))
    delays = released.schedule["jobs"][0]["delays"]
    assert {part: time for part, time in delays.items() if time} == {
        "processing": 20,
        "pins": 30,
        "non_working": 7,
    }
