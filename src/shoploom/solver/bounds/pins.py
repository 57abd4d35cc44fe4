"""A pin names a machine and a start, and the compiler picks its option. A bound may not."""

from dataclasses import replace

from shoploom.domain.model import Operation, Placement
from shoploom.solver.compiled.compiler import Compiled, compile_instance
from shoploom.solver.compiled.goal import FREE_CHANGES
from shoploom.solver.compiled.model import NEVER, ProblemData


def has_pins_with_a_choice(compiled: Compiled) -> bool:
    settled = compiled.settled
    return any(
        sum(option.machine == row.machine for option in settled.operation(row).options) > 1
        for row in settled.pinned.values()
    )


def without_pins(compiled: Compiled) -> ProblemData:
    """The problem in which a pin is only a machine and an earliest start."""
    instance, pinned = compiled.instance, compiled.settled.pinned
    jobs = [
        replace(
            job,
            operations=[
                _unpinned(operation, pinned.get((index, step)))
                for step, operation in enumerate(job.operations)
            ],
        )
        for index, job in enumerate(instance.jobs)
    ]
    starts = compiled.data.stretches["start"]
    ends = [row.end for row in compiled.settled.rows.values() if row.end < NEVER]
    horizon = max([int(starts[starts < NEVER].max(initial=0)), *ends]) + 1
    relaxed = compile_instance(replace(instance, jobs=jobs), [{}], FREE_CHANGES)
    return relaxed.reaching(horizon, 1).data


def _unpinned(operation: Operation, row: Placement | None) -> Operation:
    if row is None:
        return replace(operation, pin=None) if operation.pin else operation
    options = [option for option in operation.options if option.machine == row.machine]
    return replace(operation, pin=None, options=options, not_before=row.start)
