"""Timing a plan just in time: each job with a due date starts as late as it can, in its order.

No job ends later than both its earliest end and its due date less a buffer, or its deadline.
Pins, and jobs without a due date, stay where they are."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, NO_DUE, ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.calendars import earliest_run, setup_start_for
from shoploom.solver.constraints.links import lag_of, overlap_shortfall, ready_at, transport_time
from shoploom.solver.constraints.ovens import follow_leader, list_members
from shoploom.solver.constraints.pins import keeps_its_pin, next_reservation
from shoploom.solver.constraints.resources import lend_holds, release_to, with_double_room
from shoploom.solver.constraints.setups import settle_setups, setup_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, Ticks
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.rule import place

_MOST_PLACEMENTS = 1_000_000
"""Over all rounds. Past it, work that would still exceed a wait is left where it was."""
_FEWEST_ROUNDS, _MOST_ROUNDS = 12, 2000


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


def latest_timing(data: ProblemData, plan: Plan, due_buffer: int = 0) -> Timing:
    """Work moves only within the working time that `data` has written out."""
    data = with_double_room(data)
    timing = new_timing(data)
    time_plan(data, timing, plan)
    slots = timing.slots[: len(data.ops)]
    settle_setups(data, timing)
    if not len(slots) or slots["end"].max() >= NEVER:
        return timing
    list_members(slots)
    # What is taken later is there all the more.
    supplied = data._replace(ops=data.ops.copy())
    supplied.ops["end_use"] = supplied.ops["first_use"]
    limits = _limits(data, timing, due_buffer)
    if (data.arcs["max_lag"] < NEVER).any():
        _postpone_within_lags(supplied, timing, limits)
    else:
        postpone(supplied, timing, limits)
    settle_setups(data, timing)
    return timing


def delayed(data: ProblemData, plan: Plan, due_buffer: int = 0) -> Plan:
    """The plan with delays that time it just in time.

    Timed forward, it may share out people and tools differently, so assess it before it is used.
    """
    slots = latest_timing(data, plan, due_buffer).slots[: len(data.ops)]
    may_reorder = plan.fills_gaps or len(data.demands) or data.ops["waits_briefly"].any()
    delays = slots["start" if may_reorder else "delay_until"].copy()
    return plan._replace(delays=np.minimum(delays, NEVER))


def _limits(data: ProblemData, timing: Timing, due_buffer: int) -> Limits:
    ops, jobs, slots = data.ops, data.jobs, timing.slots[: len(data.ops)]
    ends = np.maximum(np.maximum.reduceat(slots["end"], jobs["first_op"]), jobs["settled_until"])
    has_due = jobs["due"] < NO_DUE
    wanted = np.minimum(jobs["due"] - due_buffer, np.minimum(jobs["deadline"], NEVER // 2))
    end_by = np.where(has_due, np.maximum(ends, wanted), ends)
    may_move = has_due[ops["job"]] & (ops["reservation"] == NONE)
    latest_placed = timing.placed[::-1]
    order = latest_placed[np.argsort(-slots["end"][latest_placed], kind="stable")]
    times = np.concatenate([end_by, slots["start"], [1 if ops["overlaps"].any() else data.grain]])
    return Limits(
        order=order[may_move[order] & (slots["leader"][order] == order)],
        start_by=np.where(may_move, NEVER, slots["start"]),
        end_by=end_by,
        precision=int(np.gcd.reduce(times)),
        saved=slots[:1].copy(),
    )


def _postpone_within_lags(data: ProblemData, timing: Timing, limits: Limits) -> None:
    """Postpone as if there were no greatest lags. Hold back what then waits too long, and repeat.

    Chains may be interlocked, so moving one at a time would leave most of them where they are.
    """
    slots, changing = timing.slots, (timing.slots, timing.levels, timing.level_ends, timing.status)
    arcs = data.arcs[data.arcs["max_lag"] < NEVER]
    sources, targets = arcs["source"], arcs["target"]
    # A wait that is exceeded already may stay so.
    arcs["max_lag"] = np.maximum(arcs["max_lag"], slots["start"][targets] - slots["end"][sources])
    saved = [
        (array, array.copy()) for array in (*changing, timing.holds[: timing.status[0]["holds"]])
    ]
    earliest = slots["start"][: len(data.ops)].copy()
    rounds = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _MOST_PLACEMENTS // len(data.ops)))
    for number in range(rounds + _FEWEST_ROUNDS):
        postpone(data, timing, limits)
        is_exceeded = slots["start"][targets] - slots["end"][sources] > arcs["max_lag"]
        if not is_exceeded.any():
            return
        np.minimum(limits.start_by, slots["start"][: len(earliest)], out=limits.start_by)
        _hold_back(data, timing, arcs, limits.start_by)
        if number >= rounds:
            given_up = arcs if number >= rounds + _FEWEST_ROUNDS - 2 else arcs[is_exceeded]
            stay = np.isin(data.ops["job"], data.ops["job"][given_up["target"]])
            limits.start_by[stay] = earliest[stay]
        for array, values in saved:
            array[:] = values


@kernel
def _hold_back(data: ProblemData, timing: Timing, arcs: Records, start_by: Ticks) -> None:
    """The arcs are in the order of their chains, so a limit passes down a chain at once."""
    for arc in arcs:
        slot, end = timing.slots[arc.source], timing.slots[arc.source].end
        if arc.source < len(start_by) and slot.first_hold == slot.end_hold:
            start, machine = max(0, start_by[arc.source]), data.machines[slot.machine]
            end = min(end, earliest_run(data, machine, start, start, 0, slot.work, 0)[2])
        start_by[arc.target] = min(start_by[arc.target], end + arc.max_lag)


@kernel
def postpone(data: ProblemData, timing: Timing, limits: Limits) -> None:
    """Move work later, the last first. Setups are settled, and loads list their members.

    After each move the timing is a valid schedule, greatest lags aside. A move is tried with the
    placement rule itself, which looks after all that comes before; only what follows is checked.
    """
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
