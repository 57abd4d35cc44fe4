"""Timing a plan, one entry of its order after another.

An entry brings along the oven load that it leads, and the operations that must follow it within a
greatest lag. If one of those comes too late, the ones before it are pushed later and all are
placed again.
"""

import math

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.links import is_available, is_too_far
from shoploom.solver.constraints.ovens import form_load
from shoploom.solver.constraints.pins import keeps_its_pin
from shoploom.solver.constraints.waits import (
    MOST_PUSHES,
    exceeded_wait,
    next_push,
    routing_arc,
    start_to_end_by,
)
from shoploom.solver.runtime.arrays import NONE, Indexes
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.lanes import append, append_plain, find_place, give_back, link, undo_to


@inline
def place_entry(
    data: ProblemData, timing: Timing, order: Indexes, position: int, choice: Indexes
) -> None:
    """Do nothing if it came along with an earlier one. A choice of NONE is made greedily."""
    op = order[position]
    slot, option = timing.slots[op], choice[op]
    if slot.is_placed:
        return
    slot.next_member, slot.pushed_to = NONE, 0
    if (
        data.ops[op].is_plain
        and option != NONE
        and not (data.ops[op].waits_briefly or timing.status[0].fills_gaps)
    ):
        append_plain(data, timing, op, option)
    else:
        _place_other(data, timing, order, position, choice)


@step
def _place_other(
    data: ProblemData, timing: Timing, order: Indexes, position: int, choice: Indexes
) -> None:
    op = order[position]
    option = choice[op]
    if option != NONE and data.machines[data.options[option].machine].batch_capacity:
        form_load(data, timing, order, position, choice, option)
    if data.ops[op].waits_briefly or timing.slots[op].next_member != NONE:
        _place_with_followers(data, timing, op, choice)
    else:
        append_best(data, timing, op, option)


@inline
def append_best(data: ProblemData, timing: Timing, op: int, option: int) -> None:
    if option == NONE:
        _find_best_place(data, timing, op)
        link(data, timing, op)
    else:
        append(data, timing, op, option)


@inline
def best_option(data: ProblemData, timing: Timing, op: int) -> int:
    """The one that would end first, with a thought for the machine time that it takes."""
    _find_best_place(data, timing, op)
    give_back(data, timing, op)
    return int(timing.slots[op].option)


@step
def _find_best_place(data: ProblemData, timing: Timing, op: int) -> None:
    slot, operation, thrift = timing.slots[op], data.ops[op], timing.status[0].thrift
    best, least, last = NONE, math.inf, operation.end_option - 1
    for option in range(operation.first_option, last + 1):
        find_place(data, timing, op, option)
        value = slot.end + thrift * (slot.work * (slot.leader == op) + slot.setup)
        if op > 0 and data.ops[op - 1].waits_briefly:
            value += NEVER * is_too_far(data, timing, op)
        if value < least:
            best, least = option, value
            if option == last:
                return
        give_back(data, timing, op)
    find_place(data, timing, op, best)


@step
def _place_with_followers(data: ProblemData, timing: Timing, first: int, choice: Indexes) -> None:
    status = timing.status[0]
    before = status.placed
    _forget_pushes(data, timing, first)
    usual = repeats = settled_at = 0
    for _ in range(MOST_PUSHES):
        excess = _place_chains(data, timing, first, choice, True)
        if excess == 0:
            if timing.slots[timing.placed[status.placed - 1]].end < NEVER:
                return
            break
        by, usual, repeats = next_push(excess, usual, repeats)
        last = timing.slots[timing.placed[status.placed - 1]]
        settled_at = settled_at or max(status.settled_at, last.end)
        if by == 0 or 0 < status.period < timing.slots[first].setup_start - settled_at:
            break
        if by > excess:
            timing.slots[first].pushed_to = timing.slots[first].start + by
        status.pushes += 1
        undo_to(data, timing, before)
    # No delay helps, so the waits are exceeded.
    undo_to(data, timing, before)
    _forget_pushes(data, timing, first)
    _place_chains(data, timing, first, choice, False)


@step
def _forget_pushes(data: ProblemData, timing: Timing, member: int) -> None:
    while member != NONE:
        op = member
        timing.slots[op].pushed_to = 0
        while data.ops[op].waits_briefly:
            op += 1
            timing.slots[op].pushed_to, timing.slots[op].next_member = 0, NONE
        member = timing.slots[member].next_member


@step
def _place_chains(
    data: ProblemData, timing: Timing, member: int, choice: Indexes, may_push: bool
) -> int:
    """Place a load and what must follow it soon. If that ends in a push, gives the excess wait."""
    append_best(data, timing, member, choice[member])
    while member != NONE:
        op = member
        while data.ops[op].waits_briefly and is_available(data, timing, op + 1):
            op += 1
            append_best(data, timing, op, choice[op])
            if may_push and _push_back(data, timing, member, op):
                return exceeded_wait(data, timing, op)
        member = timing.slots[member].next_member
    return 0


@inline
def _push_back(data: ProblemData, timing: Timing, first: int, op: int) -> bool:
    """Delay the operations from `first` on as far as `op` needs; False if none can or need be."""
    start = timing.slots[op].start
    if start >= NEVER or is_too_far(data, timing, op):
        return False
    has_pushed = False
    while op > first and not keeps_its_pin(data, timing, op - 1):
        end_from = start - routing_arc(data, op).max_lag
        op -= 1
        slot = timing.slots[op]
        if slot.end >= end_from:
            break
        start = slot.pushed_to = start_to_end_by(data, slot, end_from)
        has_pushed = True
    return has_pushed
