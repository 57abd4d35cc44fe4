"""Refuses what is impossible, and says why. Whatever has no fault here has a schedule."""

from collections.abc import Iterator

from shoploom.domain.arcs import Precedence
from shoploom.domain.clock import Clock, to_units
from shoploom.domain.model import (
    Instance,
    Operation,
    Rows,
    Step,
    all_steps,
    material_shortages,
    operation_at,
)
from shoploom.domain.naming import operation_fault, step_name
from shoploom.domain.outlook import MOST_NAMED
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.errors import Fault
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.feasibility.empty_shop import empty_shop
from shoploom.solver.feasibility.obstacles import obstacles
from shoploom.solver.feasibility.pins import hold_pins
from shoploom.solver.feasibility.safe_start import NoRoom, safe_start

# Pins share predecessors, so adding up the work before each would take quadratic time.
_MOST_STEPS_TO_ADD_UP = 300_000


def feasibility_faults(instance: Instance, clock: Clock) -> list[Fault]:
    """What is impossible by itself comes first, and only then what is so together."""
    held = hold_pins(instance, clock)
    faults = [*_shortages(instance), *_impossible_operations(instance, clock)]
    faults += [fault for _, fault in impossible_waits(instance, clock)]
    reasons = held.broken
    if not any(fault.pointer.startswith("/jobs") for fault in faults) and not reasons:
        reasons = dict(pins_out_of_reach(instance, held.rows, clock))
    faults += [pin_fault(instance, *each) for each in sorted(reasons.items())]
    if faults:
        return faults
    try:
        safe_start(instance, held.rows)
    except NoRoom as error:
        return error.faults
    return []


def pin_fault(instance: Instance, step: Step, reason: str) -> Fault:
    return operation_fault(instance, step, f"the pin cannot hold: {reason}.", "/pin")


def _shortages(instance: Instance) -> Iterator[Fault]:
    for index, (need, supply) in material_shortages(instance).items():
        message = (
            f"Material '{instance.materials[index].id}' is short by {to_units(need - supply)}: the "
            f"operations take {to_units(need)}, and stock and deliveries come to "
            f"{to_units(supply)}. Add a delivery or a `lead_time`."
        )
        yield Fault(f"/materials/{index}", message)


def _impossible_operations(instance: Instance, clock: Clock) -> Iterator[Fault]:
    unpinned = (step for step in all_steps(instance) if not operation_at(instance, step).pin)
    for step, reasons in obstacles(instance, clock, unpinned).items():
        text = f"no machine can do it: {'; '.join(reasons[:MOST_NAMED])}."
        yield operation_fault(instance, step, text)


def impossible_waits(instance: Instance, clock: Clock) -> Iterator[tuple[Step, Fault]]:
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
                yield (
                    (index, step),
                    operation_fault(instance, (index, step), text, "/max_wait_after"),
                )


def _waits(instance: Instance, operation: Operation, following: Operation) -> Iterator[int]:
    """The least wait on each route, up to the first that is short enough."""
    targets = {option.machine for option in following.allowed_options()}
    for origin in {option.machine for option in operation.allowed_options()}:
        for target in [origin] if origin in targets else targets:
            wait = operation.wait_after + instance.transport.time(origin, target)
            yield wait
            if wait <= operation.max_wait_after:
                return


def pins_out_of_reach(instance: Instance, pinned: Rows, clock: Clock) -> Iterator[tuple[Step, str]]:
    """Those whose predecessors cannot arrive even in an empty shop."""
    precedence, awaiting = Precedence(instance), set[Step]()
    for step in precedence.with_ancestors(pinned):
        if step not in pinned or not awaiting.isdisjoint(precedence.sources(step)):
            awaiting.add(step)
    if not (pins := sorted(awaiting & pinned.keys())):
        return
    shop, budget = empty_shop(instance, pins), _MOST_STEPS_TO_ADD_UP
    for step in pins:
        row, arcs = pinned[step], precedence.into(step)
        times = shop.times[step][row.machine]
        is_overlapped = any(arc.transfer_share < 1 for arc in arcs)
        if times.start > row.start or (is_overlapped and times.end > row.end and not row.segments):
            sources = list(precedence.sources(step))
            last = step_name(instance, max(sources, key=shop.end))
            # Where it could start in time, only the last transfer batch is late.
            soonest = times.start if times.start > row.start else row.start + times.end - row.end
            until = f"until {clock.describe(soonest)}" if times.end < NEVER else "at all"
            yield step, f"{last} must precede it, so even in an empty shop it cannot start {until}"
        elif budget > 0 and not is_overlapped:
            before = precedence.with_ancestors([step])[:-1]
            budget -= len(before)
            if any(operation_at(instance, each).transfer_share < 1 for each in before):
                continue
            end, machine = shop.queue_end(before)
            if end > row.start:
                name, until = instance.machines[machine].id, clock.describe(end)
                yield step, f"its predecessors alone keep machine '{name}' busy until {until}"


def hopeless_dates(instance: Instance, clock: Clock) -> Iterator[str]:
    """Warnings, since a late job still has a schedule."""
    jobs = instance.jobs
    dated = [at for at, job in enumerate(jobs) if job.due is not None or job.deadline is not None]
    if not dated:
        return
    shop = empty_shop(instance, ((at, n) for at in dated for n in range(len(jobs[at].operations))))
    for index in dated:
        job, earliest = jobs[index], shop.completion(index)
        for name, date in (("due date", job.due), ("deadline", job.deadline)):
            if date is not None and date < earliest < NEVER:
                yield (
                    f"Job '{job.id}' cannot meet its {name}, {clock.describe(date)}, even in an "
                    f"empty shop: it cannot finish before {clock.describe(earliest)}."
                )
