"""Transfer batches. Pieces are made evenly over an operation's processing time.

Between two pauses the batches follow a straight line, so only those next to a pause or an end are
looked at, however many there are.
"""

import math

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import stretch_at, worked_between
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step

_DUST = 1e-3
"""In ticks: an error of floating point, which must not round a time to the next tick."""


@inline
def batch_count(share: float) -> int:
    return math.ceil(min(1.0 / share, 1e15) * (1 - 1e-14))


@inline
def may_overlap(data: ProblemData, arc: Record, source: Record, site: int) -> bool:
    """An oven is loaded with the whole lot."""
    return bool(
        batch_count(arc.transfer_share) > 1
        and source.work > 0
        and source.end < NEVER
        and data.machines[site].batch_capacity == 0
    )


@inline
def batch_done_at(
    data: ProblemData, timing: Timing, slot: Record, share: float, batch: int
) -> tuple[int, int]:
    """When a batch, counted from 1, is finished, and the work done by the end of that segment."""
    done = math.ceil(slot.work * min(1.0, batch * share) - _DUST)
    moment, by_then = working_on(data, timing, slot, max(1, min(done, slot.work)) - 1)
    return moment + 1, by_then


@step
def shortfall(
    data: ProblemData, timing: Timing, source: Record, target: Record, share: float, lag: int
) -> int:
    """The most work that the target has done too early, on batches that have not arrived."""
    if target.work == 0:
        return int(source.end + lag - target.start)
    count, batch, short = batch_count(share), 1, 0
    while batch <= count:
        early, last = _earliness(data, timing, source, target, share, lag, batch)
        short = max(short, early)
        batch = max(batch + 1, min(last, count - 1) - 1)
    # Where the target pauses, it is furthest ahead of the batch that arrives as it stops.
    done = 0
    while short > 0 and done < target.work:
        begins_at, by_then = working_on(data, timing, target, done)
        made = _worked_by(data, timing, source, begins_at + by_then - done - lag)
        nearest, done = int(min(made / source.work / share, count)), by_then
        for batch in range(max(1, nearest - 1), min(count, nearest + 2) + 1):
            short = max(short, _earliness(data, timing, source, target, share, lag, batch)[0])
    return short


@step
def _earliness(
    data: ProblemData,
    timing: Timing,
    source: Record,
    target: Record,
    share: float,
    lag: int,
    batch: int,
) -> tuple[int, int]:
    """The work done on from a batch before it arrives, and about the last batch before a pause."""
    arrives_at, made = batch_done_at(data, timing, source, share, batch)
    before = min(math.floor(target.work * ((batch - 1) * share) + _DUST), target.work - 1)
    begins_at, used = working_on(data, timing, target, before)
    early = 0
    if begins_at < arrives_at + lag:
        early = _worked_by(data, timing, target, arrives_at + lag) - before
    return early, int(min(made / source.work / share, used / target.work / share + 1, 1e15))


@step
def working_on(data: ProblemData, timing: Timing, slot: Record, done: int) -> tuple[int, int]:
    """When the tick after `done` is worked, and the work done by the end of that segment."""
    worked = 0
    for index in range(slot.first_hold, slot.end_hold):
        segment = timing.holds[index]
        if segment.resource == NONE:
            worked += segment.end - segment.start
            if worked > done:
                return segment.end - (worked - done), worked
    machine = data.machines[slot.machine]
    if machine.always_works:
        return slot.start + done, slot.work
    index = stretch_at(data, machine, slot.start)
    worked = data.stretches[index].end - slot.start
    while worked <= done and data.stretches[index].end < NEVER:
        index += 1
        worked += data.stretches[index].end - data.stretches[index].start
    return data.stretches[index].end - (worked - done), min(worked, slot.work)


@inline
def _worked_by(data: ProblemData, timing: Timing, slot: Record, moment: int) -> int:
    """Past its end, the work is counted as if it went on whenever its machine works."""
    if moment >= slot.end:
        return int(slot.work + worked_between(data, data.machines[slot.machine], slot.end, moment))
    done = 0
    while done < slot.work:
        begins_at, by_then = working_on(data, timing, slot, done)
        if moment <= begins_at + by_then - done:
            return done + max(0, moment - begins_at)
        done = by_then
    return done
