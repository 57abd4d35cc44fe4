"""When an operation is ready: the one place in which arcs are read forward."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.overlap import batch_count, batch_done_at, shortfall
from shoploom.solver.timing.state import Timing


@inline
def ready_at(data: ProblemData, timing: Timing, op: int, site: int) -> int:
    """When the job is at a machine, or its first batch is. The sources of its arcs are placed."""
    operation = data.ops[op]
    ready = int(operation.ready_at)
    if len(timing.noise):
        ready += timing.noise[op].release_slip
    for index in range(operation.first_arc, operation.end_arc):
        arc = data.arcs[index]
        source = timing.slots[arc.source]
        leaves_at = source.end
        if operation.overlaps and _may_overlap(data, arc, source, site):
            leaves_at = batch_done_at(data, timing, source, arc.transfer_share, 1)[0]
        ready = max(ready, leaves_at + lag_of(data, timing, arc, site))
    return min(ready, NEVER)


@inline
def lag_of(data: ProblemData, timing: Timing, arc: Record, site: int) -> int:
    """The arc's least lag, with the transport to a machine."""
    if not arc.is_transported:
        return int(arc.lag)
    return int(arc.lag + _transport(data, timing, arc.target, timing.slots[arc.source].site, site))


@inline
def open_job_ready_at(data: ProblemData, timing: Timing, op: int) -> int:
    """When an open job is there from the operation before this one in its lane."""
    slot = timing.slots[op]
    before = timing.slots[slot.job_prev]
    wait = data.ops[slot.job_prev].wait_after if slot.job_prev < len(data.ops) else 0
    return int(before.end + wait + _transport(data, timing, op, before.site, slot.site))


@step
def overlap_shortfall(data: ProblemData, timing: Timing, op: int) -> int:
    """By how much a timed operation must start later, at least, not to run out of batches."""
    slot, short = timing.slots[op], 0
    for index in range(data.ops[op].first_arc, data.ops[op].end_arc):
        arc = data.arcs[index]
        source = timing.slots[arc.source]
        if slot.end < NEVER and _may_overlap(data, arc, source, slot.site):
            lag = lag_of(data, timing, arc, slot.site)
            short = max(short, shortfall(data, timing, source, slot, arc.transfer_share, lag))
    return short


@inline
def is_available(data: ProblemData, timing: Timing, op: int) -> bool:
    """Whether all that must precede an operation is placed."""
    for index in range(data.ops[op].first_arc, data.ops[op].end_arc):
        if not timing.slots[data.arcs[index].source].is_placed:
            return False
    return True


@inline
def excess_wait(timing: Timing, arc: Record) -> int:
    """By how much an arc's greatest lag is exceeded; zero or less if it holds."""
    return int(timing.slots[arc.target].start - timing.slots[arc.source].end - arc.max_lag)


@inline
def _may_overlap(data: ProblemData, arc: Record, source: Record, site: int) -> bool:
    """An oven is loaded with the whole lot."""
    return bool(
        batch_count(arc.transfer_share) > 1
        and source.work > 0
        and source.end < NEVER
        and data.machines[site].batch_capacity == 0
    )


@inline
def _transport(data: ProblemData, timing: Timing, op: int, origin: int, site: int) -> int:
    transport = transport_time(data, origin, site)
    return int(transport * timing.noise[op].transport) if len(timing.noise) else transport
