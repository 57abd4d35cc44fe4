"""Putting one operation, or one oven load, into its lanes, and taking the latest out again."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import MOST_GAPS, Timing, choose, head_of, job_lane
from shoploom.solver.constraints.calendars import worked_between
from shoploom.solver.constraints.links import ready_at
from shoploom.solver.constraints.ovens import (
    follow_leader,
    join_load,
    join_pinned_load,
    pinned_load_for,
)
from shoploom.solver.constraints.pins import fits_in_gap, keeps_its_pin
from shoploom.solver.constraints.resources import reset_timelines
from shoploom.solver.constraints.stock import return_material
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.timing.rule import place, place_plain, unplace


@kernel
def clear(data: ProblemData, timing: Timing) -> None:
    """Take everything out. Delays, and which pins are released, stay as they are."""
    for lane in range(len(timing.last)):
        head = timing.last[lane] = head_of(data, lane)
        timing.slots[head].machine_next = timing.slots[head].job_next = NONE
    for machine in range(len(timing.last_gap)):
        timing.last_gap[machine] = NONE
    for op in range(len(data.ops)):
        slot = timing.slots[op]
        slot.is_placed, slot.next_member, slot.pinned_load, slot.pushed_to = False, NONE, NONE, 0
    for reservation in timing.reserved:
        reservation.filled = 0
    for material in range(len(timing.taken)):
        timing.taken[material] = 0
    timing.status[0].placed = 0
    reset_timelines(data, timing)


@inline
def probe(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    """Fill the slot of an unplaced operation with the times that it would get if placed next."""
    find_place(data, timing, op, option)
    give_back(data, timing, op)


@inline
def commit(data: ProblemData, timing: Timing, op: int) -> None:
    """Place an operation as it was last probed, with nothing placed since that it could meet."""
    if data.ops[op].shares:
        find_place(data, timing, op, timing.slots[op].option)
    link(data, timing, op)


@inline
def append(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    """Place an operation. All that must precede it is placed already."""
    find_place(data, timing, op, option)
    link(data, timing, op)


@inline
def append_plain(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    """`append`, for a plain operation that fills no gap."""
    slot, status = timing.slots[op], timing.status[0]
    choose(data, slot, option)
    slot.leader, slot.machine_prev, slot.machine_next = op, timing.last[slot.machine], NONE
    place_plain(data, timing, op)
    timing.slots[slot.machine_prev].machine_next = timing.last[slot.machine] = op
    slot.is_placed, timing.placed[status.placed] = True, op
    status.placed += 1


@step
def find_place(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    """Time an operation and take what it shares. `link` or `give_back` must follow."""
    slot, operation = timing.slots[op], data.ops[op]
    choose(data, slot, option)
    slot.leader = op
    if not operation.is_plain:
        slot.pinned_load = NONE
        if operation.is_open:
            slot.job_prev = timing.last[job_lane(data, operation.job)]
        if keeps_its_pin(data, timing, op):
            slot.leader = NONE
        elif data.machines[slot.machine].batch_capacity and join_load(data, timing, op):
            return
    has_gaps = timing.last_gap[slot.machine] != NONE and slot.leader == op
    if not (has_gaps and _fill_gap(data, timing, op)):
        slot.machine_prev, slot.machine_next = timing.last[slot.machine], NONE
        place(data, timing, op)
    if len(data.reservations) and data.machines[slot.machine].batch_capacity:
        _prefer_pinned_load(data, timing, op)


@step
def _prefer_pinned_load(data: ProblemData, timing: Timing, op: int) -> None:
    number = pinned_load_for(data, timing, op)
    if number != NONE:
        unplace(data, timing, op)
        join_pinned_load(data, timing, op, number)


@inline
def give_back(data: ProblemData, timing: Timing, op: int) -> None:
    if timing.slots[op].leader == op:
        unplace(data, timing, op)
    else:
        return_material(data, timing, op)


@step
def _fill_gap(data: ProblemData, timing: Timing, op: int) -> bool:
    """Try the gaps that are long enough, earliest first."""
    slots, slot = timing.slots, timing.slots[op]
    work = data.options[slot.option].work
    earliest_end = (
        max(ready_at(data, timing, op, slot.site), slot.pushed_to, slot.delay_until) + work
    )
    gap, count = timing.last_gap[slot.machine], 0
    for _ in range(MOST_GAPS):
        if gap == NONE or slots[gap].start < earliest_end:
            break
        timing.gaps[count] = gap
        count += slots[gap].room >= work
        gap = slots[gap].gap_prev
    for index in range(count - 1, -1, -1):
        follower = slots[timing.gaps[index]]
        if follower.start < earliest_end:
            continue
        slot.machine_prev, slot.machine_next = follower.machine_prev, timing.gaps[index]
        from_kind = place(data, timing, op)
        if fits_in_gap(data, timing, slot, from_kind):
            return True
        earliest_end = max(earliest_end, slot.start if slot.end < NEVER else 0)
        unplace(data, timing, op)
    return False


@step
def link(data: ProblemData, timing: Timing, op: int) -> None:
    slots, slot, status = timing.slots, timing.slots[op], timing.status[0]
    if slot.leader == op:
        slots[slot.machine_prev].machine_next = op
        if slot.machine_next == NONE:
            timing.last[slot.machine] = op
        else:
            slots[slot.machine_next].machine_prev = op
        if status.fills_gaps and not data.machines[slot.machine].is_unlimited:
            _note_gap(data, timing, op)
        slot.filled = 0
    elif slot.pinned_load != NONE:
        timing.reserved[slot.pinned_load].filled += data.ops[op].size
    leader = slot.leader
    while op != NONE:
        operation = data.ops[op]
        if not operation.is_plain and leader != NONE:
            follow_leader(data, timing, op, leader)
            if operation.is_open:
                slots[op].job_next = NONE
                slots[slots[op].job_prev].job_next = timing.last[job_lane(data, operation.job)] = op
        slots[op].is_placed, timing.placed[status.placed] = True, op
        status.placed += 1
        op = slots[op].next_member


@inline
def _note_gap(data: ProblemData, timing: Timing, op: int) -> None:
    slots, slot = timing.slots, timing.slots[op]
    machine = data.machines[slot.machine]
    slot.room = worked_between(data, machine, slots[slot.machine_prev].end, slot.start)
    slot.has_gap = slot.room - slot.setup >= data.grain and slot.room >= machine.least_work
    if slot.machine_next != NONE:
        follower = slots[slot.machine_next]
        follower.room = worked_between(data, machine, slot.end, follower.start)
        if slot.has_gap:
            slot.gap_prev, follower.gap_prev = follower.gap_prev, op
    elif slot.has_gap:
        slot.gap_prev, timing.last_gap[slot.machine] = timing.last_gap[slot.machine], op


@step
def undo_to(data: ProblemData, timing: Timing, count: int) -> None:
    """Take out the latest operations until so many are left, which must not split a load."""
    slots, status = timing.slots, timing.status[0]
    while status.placed > count:
        status.placed -= 1
        op = timing.placed[status.placed]
        slot, operation = slots[op], data.ops[op]
        slot.is_placed = False
        if slot.leader == NONE:
            if slot.pinned_load != NONE:
                timing.reserved[slot.pinned_load].filled -= operation.size
                return_material(data, timing, op)
            continue
        if operation.is_open:
            timing.last[job_lane(data, operation.job)] = slot.job_prev
        if slot.leader == op:
            _unlink(data, timing, op)
            unplace(data, timing, op)
        else:
            slots[slot.leader].filled -= operation.size
            if slot.has_joined:
                return_material(data, timing, op)


@inline
def _unlink(data: ProblemData, timing: Timing, op: int) -> None:
    slots, slot = timing.slots, timing.slots[op]
    machine = data.machines[slot.machine]
    has_gap = timing.status[0].fills_gaps and not machine.is_unlimited and slot.has_gap
    slots[slot.machine_prev].machine_next = slot.machine_next
    if slot.machine_next == NONE:
        timing.last[slot.machine] = slot.machine_prev
        if has_gap:
            timing.last_gap[slot.machine] = slot.gap_prev
        return
    follower = slots[slot.machine_next]
    follower.machine_prev = slot.machine_prev
    follower.room = worked_between(data, machine, slots[slot.machine_prev].end, follower.start)
    if has_gap:
        follower.gap_prev = slot.gap_prev
