"""Refuses what is impossible by itself, and says why. `safe_start` finds what is so together."""

from collections.abc import Iterator

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.misfits import MOST_NAMED
from shoploom.domain.model import Instance, Operation
from shoploom.domain.naming import operation_fault
from shoploom.domain.obstacles import Obstacles
from shoploom.domain.precedence import all_steps
from shoploom.domain.rules import allowed_options, transport_time
from shoploom.domain.safe_start.urgency import material_shortages
from shoploom.domain.ticks import FOREVER
from shoploom.domain.validation.pin_faults import pin_faults
from shoploom.schemas.errors import Fault


def feasibility_faults(instance: Instance, clock: Clock) -> Iterator[Fault]:
    for index, (need, supply) in material_shortages(instance).items():
        message = (
            f"Material '{instance.materials[index].id}' is short by {to_units(need - supply)}: the "
            f"operations take {to_units(need)}, and stock and deliveries come to "
            f"{to_units(supply)}. Add a delivery or a `lead_time`."
        )
        yield Fault(f"/materials/{index}", message)
    faults = [*_impossible_operations(instance, clock), *_impossible_waits(instance, clock)]
    yield from faults
    yield from pin_faults(instance, clock, with_predecessors=not faults)


def _impossible_operations(instance: Instance, clock: Clock) -> Iterator[Fault]:
    obstacles = Obstacles(instance, clock)
    for job, step in all_steps(instance) if obstacles.are_possible else ():
        operation = instance.jobs[job].operations[step]
        if operation.pin is None and (
            reasons := obstacles.to(operation, instance.jobs[job].release)
        ):
            text = f"no machine can do it: {'; '.join(reasons[:MOST_NAMED])}."
            yield operation_fault(instance, (job, step), text)


def _impossible_waits(instance: Instance, clock: Clock) -> Iterator[Fault]:
    for index, job in enumerate(instance.jobs):
        for step, operation in enumerate(job.operations):
            if operation.max_wait_after == FOREVER:
                continue
            least = min(_waits(instance, operation, job.operations[step + 1]))
            if least > operation.max_wait_after:
                text = (
                    f"its `max_wait_after`, {clock.describe_length(operation.max_wait_after)}, "
                    "cannot be kept: its `wait_after` and transport take "
                    f"{clock.describe_length(least)}."
                )
                yield operation_fault(instance, (index, step), text, "/max_wait_after")


def _waits(instance: Instance, operation: Operation, following: Operation) -> Iterator[int]:
    """The least wait on each route, up to the first that is short enough."""
    targets = {option.machine for option in allowed_options(following)}
    for origin in {option.machine for option in allowed_options(operation)}:
        for target in [origin] if origin in targets else targets:
            wait = operation.wait_after + transport_time(instance.transport, origin, target)
            yield wait
            if wait <= operation.max_wait_after:
                return
