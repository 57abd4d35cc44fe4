"""Ovens: a plan says who waits for whom; other work may still join a load that fits."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing, choose, job_lane
from shoploom.solver.constraints.links import (
    earliest_for,
    is_available,
)
from shoploom.solver.constraints.pins import copy_reservation, next_reservation
from shoploom.solver.constraints.stock import return_material, take_material
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records
from shoploom.solver.runtime.jit import inline, step

_MOST_LOADS = 64
"""How far back along its oven an operation looks for a load to join."""


def list_members(slots: Records) -> None:
    """Those that joined a load after it was timed are not yet on its list."""
    members = np.flatnonzero((slots["leader"] != NONE) & (slots["leader"] != np.arange(len(slots))))
    following = slots["next_member"]
    following[:] = NONE
    for member, leader in zip(members.tolist(), slots["leader"][members].tolist(), strict=True):
        following[member], following[leader] = following[leader], member


@step
def form_load(
    data: ProblemData, timing: Timing, order: Indexes, position: int, choice: Indexes, option: int
) -> None:
    """Tie to an operation those right behind it in the order that want to join it, and fit."""
    last, led = order[position], data.options[option]
    if not _may_share(data, last):
        return
    size, work, longest, has_open_job = data.ops[last].size, led.work, led.max_duration, False
    for op in order[position + 1 :]:
        slot, operation = timing.slots[op], data.ops[op]
        if not slot.joins or slot.is_placed or choice[op] == NONE or not _may_share(data, op):
            break
        own = data.options[choice[op]]
        work, longest = max(work, own.work), min(longest, own.max_duration)
        size += operation.size
        if not is_one_load(data, led, own, size, work, longest):
            break
        has_open_job |= operation.is_open
        if not is_available(data, timing, op) or (
            has_open_job and _has_job(data, timing, order[position], op)
        ):
            break
        choose(data, slot, choice[op])
        slot.job_prev = timing.last[job_lane(data, operation.job)]
        slot.next_member, slot.pushed_to, slot.has_joined = NONE, 0, False
        timing.slots[last].next_member, last = op, op


@inline
def is_one_load(
    data: ProblemData, led: Record, own: Record, size: int, work: int, longest: int
) -> bool:
    """Whether an option goes with the leader's, given the load's totals with it."""
    is_alike = own.machine == led.machine and own.family == led.family
    return bool(is_alike and size <= data.machines[led.machine].batch_capacity and work <= longest)


@step
def join_load(data: ProblemData, timing: Timing, op: int) -> bool:
    """Time an operation in the earliest placed load that it would not change, if there is one."""
    slots, slot = timing.slots, timing.slots[op]
    if not _may_join(data, timing, op):
        return False
    ready, start_from = _take_for_joining(data, timing, op)
    leader, found = timing.last[slot.machine], NONE
    for _ in range(_MOST_LOADS if timing.status[0].fills_gaps else 1):
        load = slots[leader]
        if leader >= len(data.ops) or load.start < start_from:
            break
        if _suits(data, slot, op, load, data.options[load.option].family, load.filled, ready):
            found = leader
        leader = load.machine_prev
    if found == NONE:
        return_material(data, timing, op)
        return False
    slot.leader, slot.has_joined = found, True
    _copy_times(data, timing, op, found)
    return True


@step
def pinned_load_for(data: ProblemData, timing: Timing, op: int) -> int:
    """The first pinned load with room for a timed operation that it would otherwise come after."""
    slot, oven = timing.slots[op], data.machines[timing.slots[op].machine]
    if not _may_join(data, timing, op) or data.ops[op].is_open:
        return NONE
    return_material(data, timing, op)
    ready, start_from = _take_for_joining(data, timing, op)
    number = next_reservation(data, timing, oven, start_from)
    while number != NONE and data.reservations[number].start < slot.start:
        load = data.reservations[number]
        filled = load.filled + timing.reserved[number].filled
        if _suits(data, slot, op, load, load.family, filled, ready):
            return number
        number = next_reservation(data, timing, oven, load.end)
    return NONE


@inline
def join_pinned_load(data: ProblemData, timing: Timing, op: int, number: int) -> None:
    slot = timing.slots[op]
    take_material(data, timing, op)
    slot.leader, slot.pinned_load = NONE, number
    copy_reservation(data, slot, data.reservations[number])
    slot.setup_start = data.reservations[number].setup_from


@inline
def _may_join(data: ProblemData, timing: Timing, op: int) -> bool:
    """What needs people or tools of its own would change the load."""
    own = data.options[timing.slots[op].option]
    is_alone = timing.slots[op].next_member == NONE
    return bool(is_alone and own.end_demand == own.first_demand and _may_share(data, op))


@inline
def _take_for_joining(data: ProblemData, timing: Timing, op: int) -> tuple[int, int]:
    ready, start_from = earliest_for(data, timing, op, timing.slots[op].site)
    return ready, max(ready, start_from, take_material(data, timing, op))


@inline
def _suits(
    data: ProblemData, slot: Record, op: int, load: Record, family: int, filled: int, ready: int
) -> bool:
    """`load` is a leader's slot, or a reservation."""
    own, oven = data.options[slot.option], data.machines[slot.machine]
    return bool(
        family == own.family
        and filled + data.ops[op].size <= oven.batch_capacity
        and own.work <= load.work <= own.max_duration
        and (data.ops[op].pausable or load.end - load.start == load.work)
        # Work that is put in front of the load may bring its setup forward to `setup_from`.
        and (oven.anticipatory or ready <= load.setup_from)
    )


@inline
def follow_leader(data: ProblemData, timing: Timing, op: int, leader: int) -> None:
    timing.slots[leader].filled += data.ops[op].size
    if op != leader:
        timing.slots[op].leader = leader
        _copy_times(data, timing, op, leader)


@inline
def _copy_times(data: ProblemData, timing: Timing, op: int, leader: int) -> None:
    slot, load = timing.slots[op], timing.slots[leader]
    slot.setup_start, slot.start, slot.end = load.setup_start, load.start, load.end
    slot.work, slot.first_hold, slot.end_hold = load.work, load.first_hold, load.end_hold
    slot.setup, slot.cost = 0, data.options[slot.option].cost


@inline
def _may_share(data: ProblemData, op: int) -> bool:
    """Not one whose time is tied to a pin, its own or its open job's."""
    job = data.jobs[data.ops[op].job]
    return bool(data.ops[op].reservation == NONE and job.first_visit == job.end_visit)


@inline
def _has_job(data: ProblemData, timing: Timing, member: int, op: int) -> bool:
    while member != NONE and data.ops[member].job != data.ops[op].job:
        member = timing.slots[member].next_member
    return member != NONE and data.ops[op].is_open
