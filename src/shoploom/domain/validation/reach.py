"""How far into the future a plan may reach: ticks must not overflow, nor calendars fill memory."""

from collections.abc import Iterator
from datetime import UTC, datetime

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance
from shoploom.domain.rules import jobs_in_order
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.working_time import working_times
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
    faults = []
    for ticks, pointer, what in _fixed_times(problem, instance, clock):
        if ticks > furthest:
            faults.append(Fault(pointer, f"{what} is too far off: it is beyond {bound}."))
        latest = max(latest, ticks)
    if faults:
        return faults
    load = _Load(instance)
    for job, step, length in load.longest_steps(furthest):
        owner = (
            f"Job '{instance.jobs[job].id}', operation '{instance.jobs[job].operations[step].id}'"
        )
        message = f"{owner} is too long: {length / TICKS_PER_UNIT:.3g} {clock.unit}s pass {bound}."
        faults.append(Fault(f"/jobs/{job}/operations/{step}", message))
    if faults:
        return faults
    if latest + load.one_at_a_time > LONGEST_PLAN:
        return [Fault("/jobs", "The work is too long: in all it passes 1e+11 time units.")]
    reach = latest + load.likely_length()
    if reach > furthest:
        return [Fault("/jobs", f"The work is too long: the plan would reach beyond {bound}.")]
    return list(_too_many_shifts(instance, reach / clock.ticks_per_day, limits))


def row_reach_faults(request: CheckRequest, instance: Instance, limits: Limits) -> Iterator[Fault]:
    """To judge rows, the checker lays the calendars out as far as they go."""
    if not any(machine.calendar for machine in request.problem.machines):
        return
    clock = Clock.of(request.problem)
    furthest, bound = furthest_time(request.problem, clock, limits)
    ends = [clock.time(row.end) for row in request.operations]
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
    if any(machine.calendar for machine in problem.machines):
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
    for index, machine in enumerate(problem.machines):
        for row, period in enumerate(machine.downtime):
            field, time = ("start", period.start) if period.end is None else ("end", period.end)
            what = f"The downtime of machine '{machine.id}' (with no `end`, it is out for good)"
            yield clock.time(time), f"/machines/{index}/downtime/{row}/{field}", what
    for index, calendar in enumerate(problem.calendars):
        at, owner = f"/calendars/{index}", f"calendar '{calendar.id}'"
        for row, block in enumerate(calendar.overtime):
            yield clock.time(block.end), f"{at}/overtime/{row}/end", f"The overtime of {owner}"
        for row, holiday in enumerate(calendar.holidays):
            ticks = clock.wall_clock(iso.day(holiday), 0)
            yield ticks, f"{at}/holidays/{row}", f"The holiday {holiday} of {owner}"


class _Load:
    """Elapsed time that the work takes, with each machine slowed to its share of the week."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        plans = [time.plan for time in working_times(instance)]
        slowness = [1 / plan.share if plan and plan.share else 1.0 for plan in plans]
        setups = [
            max([rule.default, *rule.to_family.values(), *rule.between.values()])
            for rule in (machine.setup for machine in instance.machines)
        ]
        transport = max([instance.transport.default, *instance.transport.between.values()])
        self.on_machine = [0.0] * len(instance.machines)
        self.on_resource = [0.0] * len(instance.resources)
        self.steps: list[list[float]] = []
        for job in instance.jobs:
            self.steps.append([])
            for operation in job.operations:
                longest, count = 0.0, len(operation.options)
                for machine, work, *_ in operation.options:
                    elapsed = (work + setups[machine]) * slowness[machine]
                    self.on_machine[machine] += elapsed / count
                    if elapsed > longest:
                        longest = elapsed
                for need in operation.needs:
                    self.on_resource[need] += longest / instance.resources[need].units
                self.steps[-1].append(longest + operation.wait_after + transport)
        self.one_at_a_time = sum(map(sum, self.steps))

    def longest_steps(self, beyond: int) -> Iterator[tuple[int, int, float]]:
        for job, steps in enumerate(self.steps if self.one_at_a_time > beyond else []):
            yield from ((job, step, ticks) for step, ticks in enumerate(steps) if ticks > beyond)

    def likely_length(self) -> float:
        """The busiest machine or resource, or the longest chain of jobs."""
        chains = [0.0] * len(self.steps)
        for job in jobs_in_order(self.instance):
            before = max((chains[other] for other in self.instance.jobs[job].after), default=0.0)
            chains[job] = before + sum(self.steps[job])
        return max([0.0, *self.on_machine, *self.on_resource, *chains])


def _too_many_shifts(instance: Instance, days: float, limits: Limits) -> Iterator[Fault]:
    per_week = sum(time.plan.shifts_per_week for time in set(working_times(instance)) if time.plan)
    shifts, most = per_week * days / 7, _SHIFTS_PER_DAY_OF_LIMIT * limits.calendar_days
    if shifts > most:
        message = (
            f"Over the plan's {days:.0f} days the machines would work {shifts:.0f} separate "
            f"shifts; the calendar span limit allows {most}."
        )
        yield Fault("/calendars", message)
