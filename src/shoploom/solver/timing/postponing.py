"""Moving placed work later, from the last to the first, in the order that it has.

Invariant: after each move the timing is a valid schedule, greatest lags aside. A move is tried with
the placement rule itself, which looks after all that comes before; only what follows is checked.
"""

from typing import NamedTuple

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import setup_start_for
from shoploom.solver.constraints.links import lag_of, overlap_shortfall, ready_at, transport_time
from shoploom.solver.constraints.ovens import follow_leader
from shoploom.solver.constraints.pins import keeps_its_pin, next_reservation
from shoploom.solver.constraints.resources import lend_holds, release_to
from shoploom.solver.constraints.setups import setup_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, Ticks
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.rule import place


@bundle
class Limits(NamedTuple):
    order: Indexes
    """What may move, latest end first. An oven load is there as its leader."""
    start_by: Ticks
    """For each operation."""
    end_by: Ticks
    """For each job."""
    precision: int
    """Every latest start is a multiple of this."""
    saved: Records
    """One slot."""


@kernel
def postpone(data: ProblemData, timing: Timing, limits: Limits) -> None:
    """Setups are settled, and each load lists all its members from its leader."""
    for op in limits.order:
        slot = timing.slots[op]
        start_by, end_by = _own_limits(data, timing, limits, op)
        end_by = max(slot.end, min(end_by, latest_end(data, timing, op)))
        machine = data.machines[slot.machine]
        start_by = min(start_by, setup_start_for(data, machine, end_by, slot.work))
        if start_by > slot.start and timing.status[0].holds < len(timing.holds):
            _move(data, timing, limits, op, start_by, end_by)


@inline
def _own_limits(data: ProblemData, timing: Timing, limits: Limits, op: int) -> tuple[int, int]:
    start_by = end_by = NEVER
    while op != NONE:
        start_by = min(start_by, limits.start_by[op])
        end_by = min(end_by, limits.end_by[data.ops[op].job])
        op = timing.slots[op].next_member
    return start_by, end_by


@inline
def latest_end(data: ProblemData, timing: Timing, op: int) -> int:
    """What the placed work that follows a load allows it at most."""
    slots, slot = timing.slots, timing.slots[op]
    end_by, follower = NEVER, slot.machine_next
    number = next_reservation(data, timing, data.machines[slot.machine], slot.end)
    if number != NONE:
        end_by = _free_until(data, slot, data.reservations[number])
    is_next = follower != NONE and (
        number == NONE or slots[follower].start < data.reservations[number].start
    )
    if is_next and slots[follower].is_placed:
        end_by = slots[follower].setup_start
    while op != NONE:
        operation, follower = data.ops[op], slots[op].job_next
        for index in data.out_arcs[operation.first_out : operation.end_out]:
            arc = data.arcs[index]
            target = slots[arc.target]
            needed_at = target.end if arc.transfer_share < 1 else _needed(data, timing, arc.target)
            if target.is_placed:
                end_by = min(end_by, needed_at - lag_of(data, timing, arc, target.site))
        if operation.is_open and follower != NONE and slots[follower].is_placed:
            way = operation.wait_after + transport_time(data, slot.site, slots[follower].site)
            end_by = min(end_by, _needed(data, timing, follower) - way)
        op = slots[op].next_member
    return end_by


@inline
def _free_until(data: ProblemData, slot: Record, reservation: Record) -> int:
    if reservation.is_rigid:
        return int(reservation.setup_from)
    setup = setup_time(data, slot.kind, reservation.kind)
    return setup_start_for(data, data.machines[slot.machine], reservation.start, setup)


@inline
def _needed(data: ProblemData, timing: Timing, op: int) -> int:
    """When an operation's job must be at its machine."""
    slot = timing.slots[op]
    if data.machines[slot.machine].anticipatory:
        return int(slot.start)
    if keeps_its_pin(data, timing, op):
        return int(data.reservations[data.ops[op].reservation].setup_from)
    return int(slot.setup_start)


@step
def _move(
    data: ProblemData, timing: Timing, limits: Limits, op: int, start_by: int, end_by: int
) -> None:
    """A longer delay never gives an earlier place, so the longest that fits is found by halving."""
    slot, was = timing.slots[op], limits.saved[0]
    limits.saved[0] = slot
    holds, precision = timing.status[0].holds, limits.precision
    lend_holds(data, timing, was, 1)
    best, reached, too_late, delay = NONE, was.start, start_by + 1, start_by
    while reached < delay < too_late:
        if _fits(data, timing, op, delay, start_by, end_by):
            best, reached = delay, slot.start
        else:
            too_late = delay
        release_to(data, timing, holds)
        # Most work fits at its latest, or cannot move at all.
        half = 0 if delay == start_by else (too_late - reached) // 2
        delay = (reached + max(half, precision)) // precision * precision
    if best == NONE:
        timing.slots[op] = was
        lend_holds(data, timing, was, -1)
    else:
        _fits(data, timing, op, best, start_by, end_by)
    tell_members(data, timing, op)


@step
def _fits(
    data: ProblemData, timing: Timing, op: int, delay: int, start_by: int, end_by: int
) -> bool:
    slot = timing.slots[op]
    slot.delay_until = delay
    place(data, timing, op)
    if slot.start > start_by or slot.end > end_by:
        return False
    tell_members(data, timing, op)
    return feeds_followers(data, timing, op)


@inline
def feeds_followers(data: ProblemData, timing: Timing, op: int) -> bool:
    """Whether placed work that overlaps a load still gets each batch in time."""
    while op != NONE:
        for index in data.out_arcs[data.ops[op].first_out : data.ops[op].end_out]:
            target = data.arcs[index].target
            overlaps = data.arcs[index].transfer_share < 1 and timing.slots[target].is_placed
            if overlaps and (
                ready_at(data, timing, target, timing.slots[target].site)
                > _needed(data, timing, target)
                or overlap_shortfall(data, timing, target) > 0
            ):
                return False
        op = timing.slots[op].next_member
    return True


@inline
def tell_members(data: ProblemData, timing: Timing, leader: int) -> None:
    op = timing.slots[leader].next_member
    while op != NONE:
        follow_leader(data, timing, op, leader)
        op = timing.slots[op].next_member
