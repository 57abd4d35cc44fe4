"""Every time can be read on the problem's clock, and every period ends after it starts."""

from collections.abc import Iterator, Sequence

from shoploom.domain.clock import Clock
from shoploom.schemas.errors import Fault
from shoploom.schemas.problem import Downtime, Overtime, Problem
from shoploom.schemas.request import GivenRow


def time_faults(problem: Problem) -> Iterator[Fault]:
    try:
        clock = Clock.of(problem)
    except ValueError as error:
        yield Fault("/start", f"The problem's start: {error}")
        return
    for index, calendar in enumerate(problem.calendars):
        at, owner = f"/calendars/{index}", f"Calendar '{calendar.id}'"
        if problem.start is None:
            yield Fault("/start", f"{owner} needs the problem to have a `start`.")
        yield from _period_faults(calendar.overtime, clock, f"{at}/overtime", f"{owner}, overtime")
    for index, machine in enumerate(problem.machines):
        at, owner = f"/machines/{index}/downtime", f"Machine '{machine.id}', downtime"
        yield from _period_faults(machine.downtime, clock, at, owner)
    for index, job in enumerate(problem.jobs):
        for field, value in (("release", job.release), ("due", job.due)):
            if reason := why_unreadable(value, clock, is_due=field == "due"):
                yield Fault(f"/jobs/{index}/{field}", f"Job '{job.id}', {field}: {reason}")
        for step, operation in enumerate(job.operations):
            if operation.pin and (reason := why_unreadable(operation.pin.start, clock)):
                owner = f"Job '{job.id}', operation '{operation.id or step + 1}', pin"
                yield Fault(f"/jobs/{index}/operations/{step}/pin/start", f"{owner}: {reason}")


def row_time_faults(rows: Sequence[GivenRow], clock: Clock, at: str) -> Iterator[Fault]:
    for index, row in enumerate(rows):
        for field in ("setup_start", "start", "end"):
            if reason := why_unreadable(getattr(row, field), clock):
                owner = f"Job '{row.job}', operation '{row.operation}'"
                yield Fault(f"{at}/{index}/{field}", f"{owner}: {reason}")


def why_unreadable(value: float | str | None, clock: Clock, *, is_due: bool = False) -> str | None:
    if isinstance(value, str):
        try:
            clock.time(value, is_due=is_due)
        except ValueError as error:
            return str(error)
    return None


def _period_faults(
    periods: Sequence[Downtime | Overtime], clock: Clock, at: str, owner: str
) -> Iterator[Fault]:
    for index, period in enumerate(periods):
        faults = [
            Fault(f"{at}/{index}/{field}", f"{owner}: {reason}")
            for field, value in (("start", period.start), ("end", period.end))
            if (reason := why_unreadable(value, clock))
        ]
        yield from faults
        if faults or period.end is None or clock.time(period.end) > clock.time(period.start):
            continue
        message = f"{owner}: its end, {period.end}, must be after its start, {period.start}."
        yield Fault(f"{at}/{index}/end", message)
