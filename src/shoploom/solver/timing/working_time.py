"""Arithmetic on a machine's working time.

A machine's stretches are consecutive and the last never ends, so every search below stops.
"""

from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline


@inline
def stretch_at(data: ProblemData, machine: Record, moment: int) -> int:
    """The first stretch that ends after `moment`."""
    bucket = min(machine.first_bucket + (moment >> machine.bucket_shift), machine.end_bucket - 1)
    index = int(data.buckets[bucket])
    while data.stretches[index].end <= moment:
        index += 1
    return index


@inline
def worked_by(data: ProblemData, machine: Record, moment: int) -> int:
    """The working time between 0 and `moment`."""
    if machine.always_works:
        return moment
    stretch = data.stretches[stretch_at(data, machine, moment)]
    return int(stretch.worked_before + max(0, moment - stretch.start))


@inline
def _moment_of(stretch: Record, worked: int) -> int:
    return int(stretch.start + worked - stretch.worked_before)


@inline
def setup_start_for(data: ProblemData, machine: Record, start: int, setup: int) -> int:
    """The latest moment that leaves `setup` of working time before `start`; negative if none."""
    if machine.always_works or setup == 0:
        return start - setup
    worked = worked_by(data, machine, start) - setup
    if worked < 0:
        return worked
    index = stretch_at(data, machine, start)
    while data.stretches[index].worked_before > worked:
        index -= 1
    return _moment_of(data.stretches[index], worked)


@inline
def earliest_run(
    data: ProblemData,
    machine: Record,
    setup_from: int,
    start_from: int,
    setup: int,
    work: int,
    unbroken: int,
) -> tuple[int, int, int]:
    """The earliest (setup start, start, end), with the setup just in time.

    The first `unbroken` ticks of the work must fit in one stretch.
    """
    if machine.always_works:
        start = max(setup_from + setup, start_from)
        return start - setup, start, start + work

    stretches = data.stretches
    index = stretch_at(data, machine, max(setup_from, start_from))
    worked = stretches[index].worked_before + max(0, start_from - stretches[index].start)
    worked = max(worked, worked_by(data, machine, setup_from) + setup)
    while _moment_of(stretches[index], worked) + max(unbroken, 1) > stretches[index].end:
        index += 1
        worked = max(worked, stretches[index].worked_before)
    first = last = index
    while stretches[first].worked_before > worked - setup:
        first -= 1
    while _moment_of(stretches[last], worked + work) > stretches[last].end:
        last += 1
    return (
        _moment_of(stretches[first], worked - setup),
        _moment_of(stretches[index], worked),
        _moment_of(stretches[last], worked + work),
    )


@inline
def working_from(data: ProblemData, owner: Record, moment: int) -> tuple[int, int]:
    """The next moment at which a machine or resource works, and the end of that stretch."""
    if owner.always_works:
        return moment, FOREVER
    stretch = data.stretches[stretch_at(data, owner, moment)]
    return max(moment, stretch.start), stretch.end
