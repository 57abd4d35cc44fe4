"""Refuses a problem that has no schedule, and says why."""

from collections.abc import Iterator

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Operation, Option
from shoploom.domain.pins import broken_pins
from shoploom.domain.safe_start import deadline_bound, operation_fault
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime, working_times
from shoploom.schemas.errors import Fault

_MOST_MACHINES_NAMED = 8


def feasibility_faults(instance: Instance, clock: Clock) -> Iterator[Fault]:
    """What is impossible by itself. What is impossible together is for `safe_start` to find."""
    for job, step, reason in sorted(broken_pins(instance, clock)):
        yield operation_fault(instance, job, step, f"the pin cannot hold: {reason}.", "/pin")
    times = working_times(instance)
    for job, step in deadline_bound(instance):
        operation, release = instance.jobs[job].operations[step], max(instance.jobs[job].release, 0)
        if not any(_can_run(operation, option, times, release) for option in operation.options):
            yield operation_fault(
                instance, job, step, _why_not(operation, instance, release, clock)
            )


def _can_run(operation: Operation, option: Option, times: list[WorkingTime], ready: int) -> bool:
    return times[option.machine].earliest_run(ready, option.work, operation.pausable)[1] < FOREVER


def _why_not(operation: Operation, instance: Instance, ready: int, clock: Clock) -> str:
    times = working_times(instance)
    reasons = []
    for machine, work, *_ in operation.options[:_MOST_MACHINES_NAMED]:
        name, time = instance.machines[machine].id, times[machine]
        needed = clock.describe_length(work)
        if time.finish(ready, work) < FOREVER:
            longest = clock.describe_length(time.longest_stretch(ready))
            reasons.append(
                f"it is not pausable and takes {needed} on machine '{name}', "
                f"whose longest stretch of working time is {longest}"
            )
        elif time.plan and time.plan.share == 0 and time.closes_at == 0:
            reasons.append(f"machine '{name}' never works, as its calendar has no shifts")
        else:
            left = clock.describe_length(time.between(ready, max(ready, time.closes_at)))
            reasons.append(
                f"machine '{name}' is out for good from {clock.describe(time.closes_at)}, "
                f"which leaves {left} of the {needed} needed"
            )
    return f"no machine can do it: {'; '.join(reasons)}."
