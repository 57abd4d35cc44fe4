"""Building a timing one operation at a time: the base of every decoder."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.rule import place
from shoploom.solver.timing.timing import Timing, job_lane, resource_head, resource_lane


@kernel
def clear(data: ProblemData, timing: Timing) -> None:
    """Empty every lane."""
    for lane in range(len(data.machines) + len(data.jobs)):
        head = len(data.ops) + lane
        timing.last[lane] = head
        timing.slots[head].machine_next = timing.slots[head].job_next = NONE
    for resource in range(len(data.resources)):
        timing.last[resource_lane(data, resource)] = resource_head(data, resource)
        timing.holds[resource_head(data, resource)].next = NONE


@inline
def choose(data: ProblemData, slot: Record, option: int) -> None:
    chosen = data.options[option]
    slot.option, slot.machine = option, chosen.machine
    slot.site, slot.kind = chosen.site, chosen.kind


@inline
def probe(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    """Fill the slot of an unplaced operation with the times that it would get if placed next."""
    slot, operation = timing.slots[op], data.ops[op]
    choose(data, slot, option)
    slot.machine_prev = timing.last[slot.machine]
    slot.job_prev = timing.last[job_lane(data, operation.job)]
    for need in range(operation.first_need, operation.end_need):
        timing.holds[need].prev = timing.last[resource_lane(data, data.needs[need].resource)]
    place(data, timing, op)


@inline
def commit(data: ProblemData, timing: Timing, op: int) -> None:
    """Place an operation as it was last probed; nothing may have been placed since."""
    slot, operation = timing.slots[op], data.ops[op]
    slot.machine_next = slot.job_next = NONE
    timing.slots[slot.machine_prev].machine_next = timing.last[slot.machine] = op
    timing.slots[slot.job_prev].job_next = timing.last[job_lane(data, operation.job)] = op
    for need in range(operation.first_need, operation.end_need):
        hold = timing.holds[need]
        hold.next = NONE
        timing.holds[hold.prev].next = need
        timing.last[resource_lane(data, data.needs[need].resource)] = need


@inline
def append(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    """Place an operation last in its lanes. All that must precede it is placed already."""
    probe(data, timing, op, option)
    commit(data, timing, op)


@kernel
def time_plan(data: ProblemData, timing: Timing, order: Indexes, choice: Indexes) -> None:
    clear(data, timing)
    for op in order:
        append(data, timing, op, choice[op])
