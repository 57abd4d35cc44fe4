"""From the rows that a caller sends in to placements."""

from collections.abc import Iterable

from shoploom.domain.clock import Clock, to_ticks
from shoploom.domain.model import Hold, Instance, Operation, Option, Placement
from shoploom.schemas.rows import GivenRow


def lower_rows(rows: Iterable[GivenRow], instance: Instance, clock: Clock) -> list[Placement]:
    """Rows that name an unknown job, operation or machine are left out, as are such holds."""
    machines = {machine.id: index for index, machine in enumerate(instance.machines)}
    resources = {resource.id: index for index, resource in enumerate(instance.resources)}
    steps = {
        (job.id, operation.id): (job_index, index)
        for job_index, job in enumerate(instance.jobs)
        for index, operation in enumerate(job.operations)
    }
    time, placements = clock.time, []
    for row in rows:
        step, machine = steps.get((row.job, row.operation)), machines.get(row.machine)
        if step is None or machine is None:
            continue
        holds = tuple(
            Hold(resources[at.id], to_ticks(at.amount), time(at.start), time(at.end), at.group)
            for at in row.resources or ()
            if at.id in resources
        )
        operation = instance.jobs[step[0]].operations[step[1]]
        placements.append(
            Placement(
                *step,
                machine,
                time(row.start if row.setup_start is None else row.setup_start),
                time(row.start),
                time(row.end),
                option_position(operation, machine, row.option, holds),
                holds,
                tuple((time(at.start), time(at.end)) for at in row.segments or ()),
            )
        )
    return placements


def option_position(
    operation: Operation, machine: int, stated: int | None, holds: tuple[Hold, ...] = ()
) -> int:
    """The mode on this machine that best fits a row's `option` and holds; -1 if there is none."""
    options = operation.options
    candidates = [index for index, option in enumerate(options) if option.machine == machine]
    if len(candidates) < 2:
        return candidates[0] if candidates else -1
    held = {hold.resource for hold in holds}

    def mismatch(option: Option) -> tuple[bool, int]:
        unmet = sum(held.isdisjoint(demand.members) for demand in option.demands)
        wanted = {member for demand in option.demands for member in demand.members}
        return option.stated != stated, unmet + len(held - wanted) if holds else 0

    return min(candidates, key=lambda index: mismatch(options[index]))
