"""How far into the future a plan may reach: ticks must not overflow, nor calendars fill memory."""

from collections.abc import Iterator
from datetime import UTC, datetime

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, material_totals
from shoploom.domain.naming import operation_fault
from shoploom.domain.ticks import LARGEST_AMOUNT, TICKS_PER_UNIT
from shoploom.domain.validation.plan_length import PlanLength
from shoploom.domain.working_time import working_time, working_times
from shoploom.schemas import iso
from shoploom.schemas.errors import Fault
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import CheckRequest

LONGEST_PLAN = 10**11 * TICKS_PER_UNIT
_LAST_DATE = datetime(9999, 1, 1, tzinfo=UTC)
# All timelines together may hold this many shifts for each day of the calendar limit.
_SHIFTS_PER_DAY_OF_LIMIT = 150


def reach_faults(problem: Problem, instance: Instance, limits: Limits) -> list[Fault]:
    clock = Clock.of(problem)
    furthest, bound = furthest_time(problem, clock, limits)
    latest = 0
    faults = list(_amount_faults(instance))
    for ticks, pointer, what in _fixed_times(problem, instance, clock):
        if ticks > furthest:
            faults.append(Fault(pointer, f"{what} is too far off: it is beyond {bound}."))
        latest = max(latest, ticks)
    if faults:
        return faults
    length = PlanLength(instance)
    for step, elapsed in length.steps_beyond(furthest):
        text = f"it is too long: {elapsed / TICKS_PER_UNIT:.3g} {clock.unit}s pass {bound}."
        faults.append(operation_fault(instance, step, text))
    if faults:
        return faults
    if latest + length.one_at_a_time > LONGEST_PLAN:
        return [Fault("/jobs", "The work is too long: in all it passes 1e+11 time units.")]
    reach = latest + length.likely()
    if reach > furthest:
        return [Fault("/jobs", f"The work is too long: the plan would reach beyond {bound}.")]
    return list(_too_many_shifts(instance, reach / clock.ticks_per_day, limits))


def row_reach_faults(request: CheckRequest, instance: Instance, limits: Limits) -> Iterator[Fault]:
    """To judge rows, the checker lays the calendars out as far as they go."""
    if not _has_calendars(request.problem):
        return
    clock = Clock.of(request.problem)
    furthest, bound = furthest_time(request.problem, clock, limits)
    ends = [
        max(clock.time(part.end) for part in (row, *(row.segments or ()), *(row.resources or ())))
        for row in request.operations
    ]
    for index, (row, end) in enumerate(zip(request.operations, ends, strict=True)):
        if end > furthest:
            message = f"Job '{row.job}', operation '{row.operation}' ends beyond {bound}."
            yield Fault(f"/operations/{index}/end", message)
    if (last := max(ends, default=0)) <= furthest:
        for fault in _too_many_shifts(instance, last / clock.ticks_per_day, limits):
            yield Fault("/operations", fault.message)


def furthest_time(problem: Problem, clock: Clock, limits: Limits) -> tuple[int, str]:
    """The latest time that a plan may reach, and what sets it."""
    bounds = [(LONGEST_PLAN, "the limit of 1e+11 time units")]
    if clock.origin is not None:
        bounds.append((clock.ticks_at(_LAST_DATE), "the year 9998"))
    if _has_calendars(problem):
        days = limits.calendar_days
        bounds.append((days * clock.ticks_per_day, f"the calendar span limit of {days} days"))
    return min(bounds)


def _fixed_times(
    problem: Problem, instance: Instance, clock: Clock
) -> Iterator[tuple[int, str, str]]:
    """Every stated time that a plan may have to wait for, or a calendar be laid out to."""
    for index, job in enumerate(instance.jobs):
        if job.release > 0:
            yield job.release, f"/jobs/{index}/release", f"The release of job '{job.id}'"
        for step, operation in enumerate(job.operations):
            if operation.pin:
                what = f"The pin of job '{job.id}', operation '{operation.id}'"
                yield operation.pin.start, f"/jobs/{index}/operations/{step}/pin/start", what
    for kind in ("machine", "resource"):
        for index, owner in enumerate(getattr(problem, f"{kind}s")):
            for row, period in enumerate(owner.downtime):
                field, time = ("start", period.start) if period.end is None else ("end", period.end)
                what = f"The downtime of {kind} '{owner.id}' (with no `end`, it is out for good)"
                yield clock.time(time), f"/{kind}s/{index}/downtime/{row}/{field}", what
    for index, material in enumerate(problem.materials):
        at, name = f"/materials/{index}", f"material '{material.id}'"
        if material.lead_time is not None:
            ticks = clock.time_or_duration(material.lead_time)
            yield ticks, f"{at}/lead_time", f"The lead time of {name}"
        for row, delivery in enumerate(material.deliveries):
            yield clock.time(delivery.at), f"{at}/deliveries/{row}/at", f"A delivery of {name}"
    for index, calendar in enumerate(problem.calendars):
        at, name = f"/calendars/{index}", f"calendar '{calendar.id}'"
        for row, block in enumerate(calendar.overtime):
            yield clock.time(block.end), f"{at}/overtime/{row}/end", f"The overtime of {name}"
        for row, holiday in enumerate(calendar.holidays):
            ticks = clock.wall_clock(iso.day(holiday), 0)
            yield ticks, f"{at}/holidays/{row}", f"The holiday {holiday} of {name}"


def _has_calendars(problem: Problem) -> bool:
    machines, resources = problem.machines, problem.resources
    return any(each.calendar for each in machines) or any(each.calendar for each in resources)


def _amount_faults(instance: Instance) -> Iterator[Fault]:
    """Sums of material are counted in 64 bits too."""
    for index, (need, supply) in material_totals(instance).items():
        if max(need, supply) > LARGEST_AMOUNT:
            owner = f"Material '{instance.materials[index].id}'"
            message = f"{owner}: its use or its supply in all is over the limit of 1e+12."
            yield Fault(f"/materials/{index}", message)


def _too_many_shifts(instance: Instance, days: float, limits: Limits) -> Iterator[Fault]:
    times = {*working_times(instance), *map(working_time, instance.resources)}
    per_week = sum(time.plan.shifts_per_week for time in times if time.plan)
    shifts, most = per_week * days / 7, _SHIFTS_PER_DAY_OF_LIMIT * limits.calendar_days
    if shifts > most:
        message = (
            f"Over the plan's {days:.0f} days machines and people would work {shifts:.0f} separate "
            f"shifts; the calendar span limit allows {most}."
        )
        yield Fault("/calendars", message)
