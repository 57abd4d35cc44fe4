"""Timing a plan in which every operation keeps its turn, as a right shift must.

A search places the operations that limited waits tie together at once. Here other work may come
between them, so a push sends all that was placed since round again. Work that can never be done is
left out, with all that waits for it.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.links import is_too_far
from shoploom.solver.constraints.ovens import form_load
from shoploom.solver.constraints.pins import keeps_its_pin, release_missed_pins
from shoploom.solver.constraints.waits import (
    MOST_PUSHES,
    exceeded_wait,
    next_push,
    start_to_end_by,
)
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, record
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.decoding import append_best
from shoploom.solver.timing.lanes import clear, undo_to
from shoploom.solver.timing.plan import Plan, adopt

_TURN = record(ticks="usual_push", indexes="placed_before repeats", flags="is_waived")


@bundle
class Turns(NamedTuple):
    turns: Records
    """One for each position in the order. The wait before one that `is_waived` cannot be kept."""
    turn_of: Indexes
    """For each operation."""


def new_turns(count: int) -> Turns:
    return Turns(np.zeros(count, _TURN), np.zeros(count, np.int32))


@kernel
def time_in_turns(data: ProblemData, timing: Timing, plan: Plan, state: Turns) -> None:
    """An operation that its option never gets done goes wherever it ends soonest."""
    adopt(data, timing, plan)
    while True:
        clear(data, timing)
        for position in range(len(plan.order)):
            state.turns[position].is_waived = False
            _take_turn(data, timing, plan, state, position)
            if _kept_waiting(data, timing, state, position) != NONE:
                _keep_waits(data, timing, plan, state, position)
        if len(data.reservations) == 0 or not release_missed_pins(data, timing):
            return


@step
def _take_turn(data: ProblemData, timing: Timing, plan: Plan, state: Turns, position: int) -> None:
    op, status = plan.order[position], timing.status[0]
    slot, option = timing.slots[op], plan.choice[op]
    before = state.turns[position].placed_before = status.placed
    if slot.is_placed or not _is_next(data, timing, op):
        return
    slot.next_member = NONE
    if option != NONE and data.machines[data.options[option].machine].batch_capacity:
        form_load(data, timing, plan.order, position, plan.choice, option)
    append_best(data, timing, op, option)
    if slot.end >= NEVER and option != NONE:
        undo_to(data, timing, before)
        slot.next_member = NONE
        append_best(data, timing, op, NONE)
    if slot.end >= NEVER:
        undo_to(data, timing, before)
    for placed in timing.placed[before : status.placed]:
        state.turn_of[placed] = position


@inline
def _is_next(data: ProblemData, timing: Timing, op: int) -> bool:
    for index in range(data.ops[op].first_arc, data.ops[op].end_arc):
        if data.arcs[index].lag >= 0 and not timing.slots[data.arcs[index].source].is_placed:
            return False
    return True


@inline
def _kept_waiting(data: ProblemData, timing: Timing, state: Turns, position: int) -> int:
    """An operation of the latest turn whose predecessor ends too early, and can be pushed."""
    turn = state.turns[position]
    for op in timing.placed[turn.placed_before : timing.status[0].placed]:
        if (
            op > 0
            and data.ops[op - 1].waits_briefly
            and not (turn.is_waived or keeps_its_pin(data, timing, op - 1))
            and exceeded_wait(data, timing, op)
        ):
            return int(op)
    return NONE


@step
def _keep_waits(data: ProblemData, timing: Timing, plan: Plan, state: Turns, last: int) -> None:
    """Push earlier turns until the waits up to this one hold, or else put all back."""
    count, first, position, is_kept = timing.status[0].placed, last, last, False
    for _ in range(MOST_PUSHES):
        late = _kept_waiting(data, timing, state, position)
        while late == NONE and position < last:
            position += 1
            _take_turn(data, timing, plan, state, position)
            late = _kept_waiting(data, timing, state, position)
        if late == NONE or not _push(data, timing, state, late):
            is_kept = late == NONE and timing.status[0].placed >= count
            break
        position = state.turn_of[late - 1]
        first = min(first, position)
        undo_to(data, timing, state.turns[position].placed_before)
        _take_turn(data, timing, plan, state, position)
    for position in range(first, last + 1):
        slot = timing.slots[plan.order[position]]
        slot.delay_until = max(slot.delay_until, slot.pushed_to * is_kept)
        slot.pushed_to = state.turns[position].repeats = 0
    if not is_kept:
        state.turns[last].is_waived = True
        undo_to(data, timing, state.turns[first].placed_before)
        for position in range(first, last + 1):
            _take_turn(data, timing, plan, state, position)


@inline
def _push(data: ProblemData, timing: Timing, state: Turns, late: int) -> bool:
    """Delay the turn of the operation before `late`. False if that is of no use."""
    slot, turn = timing.slots[late - 1], state.turns[state.turn_of[late - 1]]
    excess = exceeded_wait(data, timing, late)
    by, turn.usual_push, turn.repeats = next_push(excess, turn.usual_push, turn.repeats)
    if by == 0 or is_too_far(data, timing, late):
        return False
    first = timing.slots[timing.placed[turn.placed_before]]
    first.pushed_to = start_to_end_by(data, slot, slot.end + by)
    return True
