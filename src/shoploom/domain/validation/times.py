"""Every time can be read on the problem's clock, and every period ends after it starts."""

from collections.abc import Iterator, Sequence

from shoploom.domain.clock import Clock
from shoploom.schemas.errors import Fault
from shoploom.schemas.problem import Downtime, Material, Overtime, Problem
from shoploom.schemas.rows import GivenRow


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
    for kind in ("machine", "resource"):
        for index, owned in enumerate(getattr(problem, f"{kind}s")):
            at, owner = f"/{kind}s/{index}/downtime", f"{kind.title()} '{owned.id}', downtime"
            yield from _period_faults(owned.downtime, clock, at, owner)
    for index, material in enumerate(problem.materials):
        for field, text in _unreadable_supply(material, clock):
            yield Fault(f"/materials/{index}/{field}", f"Material '{material.id}': {text}")
    for index, job in enumerate(problem.jobs):
        for field in ("release", "due", "deadline"):
            if reason := why_unreadable(getattr(job, field), clock, is_due=field != "release"):
                yield Fault(f"/jobs/{index}/{field}", f"Job '{job.id}', {field}: {reason}")
        for step, operation in enumerate(job.operations):
            if operation.pin and (reason := why_unreadable(operation.pin.start, clock)):
                owner = f"Job '{job.id}', operation '{operation.id or step + 1}', pin"
                yield Fault(f"/jobs/{index}/operations/{step}/pin/start", f"{owner}: {reason}")


def _unreadable_supply(material: Material, clock: Clock) -> Iterator[tuple[str, str]]:
    for row, delivery in enumerate(material.deliveries):
        if reason := why_unreadable(delivery.at, clock):
            yield f"deliveries/{row}/at", reason
    is_duration = str(material.lead_time).startswith("P")
    if not is_duration and (reason := why_unreadable(material.lead_time, clock)):
        yield "lead_time", reason


def row_time_faults(rows: Sequence[GivenRow], clock: Clock, at: str) -> Iterator[Fault]:
    for index, row in enumerate(rows):
        for field, value in _times_of(row):
            if reason := why_unreadable(value, clock):
                owner = f"Job '{row.job}', operation '{row.operation}'"
                yield Fault(f"{at}/{index}/{field}", f"{owner}: {reason}")


def _times_of(row: GivenRow) -> Iterator[tuple[str, float | str | None]]:
    yield from (("setup_start", row.setup_start), ("start", row.start), ("end", row.end))
    for field, parts in (("segments", row.segments), ("resources", row.resources)):
        for index, part in enumerate(parts or ()):
            yield f"{field}/{index}/start", part.start
            yield f"{field}/{index}/end", part.end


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
