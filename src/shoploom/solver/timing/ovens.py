"""Oven loads. A plan says who waits for whom; other work may still join a load that fits."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.materials import return_material, take_material
from shoploom.solver.timing.readiness import is_available, open_job_ready_at, ready_at
from shoploom.solver.timing.rule import choose
from shoploom.solver.timing.state import Timing, job_lane

_MOST_LOADS = 64
"""How far back along its oven an operation looks for a load to join."""


@step
def form_load(
    data: ProblemData, timing: Timing, order: Indexes, position: int, choice: Indexes, option: int
) -> None:
    """Tie to an operation those right behind it in the order that want to join it, and fit."""
    last, led = order[position], data.options[option]
    if not _may_share(data, last):
        return
    capacity, size = data.machines[led.machine].batch_capacity, data.ops[last].size
    work, longest, has_open_job = led.work, led.max_duration, False
    for op in order[position + 1 :]:
        slot, operation = timing.slots[op], data.ops[op]
        if not slot.joins or slot.is_placed or choice[op] == NONE or not _may_share(data, op):
            break
        own = data.options[choice[op]]
        work, longest = max(work, own.work), min(longest, own.max_duration)
        size += operation.size
        if (
            own.machine != led.machine
            or own.family != led.family
            or size > capacity
            or work > longest
        ):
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


@step
def join_load(data: ProblemData, timing: Timing, op: int) -> bool:
    """Time an operation in the earliest placed load that it would not change, if there is one."""
    slots, slot, operation = timing.slots, timing.slots[op], data.ops[op]
    own, oven = data.options[slot.option], data.machines[slot.machine]
    if slot.next_member != NONE or own.end_demand > own.first_demand or not _may_share(data, op):
        return False
    ready = ready_at(data, timing, op, slot.site)
    if operation.is_open:
        ready = max(ready, open_job_ready_at(data, timing, op))
    start_from = max(ready, operation.not_before, slot.delay_until, slot.pushed_to)
    start_from = max(start_from, take_material(data, timing, op))
    leader, found = timing.last[slot.machine], NONE
    for _ in range(_MOST_LOADS if timing.status[0].fills_gaps else 1):
        load = slots[leader]
        if leader >= len(data.ops) or load.start < start_from:
            break
        if (
            data.options[load.option].family == own.family
            and load.filled + operation.size <= oven.batch_capacity
            and own.work <= load.work <= own.max_duration
            and (operation.pausable or load.end - load.start == load.work)
            # Work that is put in front of the load may bring its setup forward to `setup_from`.
            and (oven.anticipatory or ready <= load.setup_from)
        ):
            found = leader
        leader = load.machine_prev
    if found == NONE:
        return_material(data, timing, op)
        return False
    slot.leader, slot.has_joined = found, True
    _copy_times(data, timing, op, found)
    return True


@inline
def follow_leader(data: ProblemData, timing: Timing, op: int, leader: int) -> None:
    timing.slots[leader].filled += data.ops[op].size
    if op != leader:
        timing.slots[op].leader = leader
        _copy_times(data, timing, op, leader)


@inline
def _copy_times(data: ProblemData, timing: Timing, op: int, leader: int) -> None:
    slot, load = timing.slots[op], timing.slots[leader]
    slot.setup_start, slot.start, slot.end, slot.work = (
        load.setup_start,
        load.start,
        load.end,
        load.work,
    )
    slot.first_hold, slot.end_hold = load.first_hold, load.end_hold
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
