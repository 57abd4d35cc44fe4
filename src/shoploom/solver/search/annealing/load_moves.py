"""Moves of operations between oven loads, and of loads along their oven."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.annealing.edits import edit, exchange, relocate
from shoploom.solver.search.annealing.neighbours import (
    along_machine,
    any_option,
    like_it,
    option_at,
    option_like,
)
from shoploom.solver.search.annealing.state import Walk


@inline
def change_load(data: ProblemData, walk: Walk, origin: int) -> None:
    """Put an operation in another load, exchange it with one there, or move its whole load."""
    rng, op, draw = walk.rng, walk.order[origin], uniform(walk.rng)
    slot, direction = edit(data, walk, op), 2 * below(rng, 2) - 1
    if draw < 0.05:
        slot.joins = not slot.joins
        return
    if draw < 0.2:
        _move_load(data, walk, origin, direction)
        return
    left, wanted = option_at(data, walk, origin).machine, any_option(data, walk, op)
    target = like_it(data, walk, origin, data.options[wanted], direction)
    if target == origin:
        return
    other = walk.order[target]
    walk.choice[op], in_return = wanted, option_like(data, other, left)
    if draw < 0.6 and in_return != NONE:
        other_slot = edit(data, walk, other)
        walk.choice[other], slot.joins, other_slot.joins = in_return, other_slot.joins, slot.joins
        exchange(data, walk, origin, target)
        return
    origin, target = leave_load(data, walk, origin), walk.position[other]
    slot.joins = True
    if target + 1 != origin:
        relocate(data, walk, origin, target + (target < origin), True)


@step
def leave_load(data: ProblemData, walk: Walk, origin: int) -> int:
    """Take an operation behind its load, which stays together, and give its new position."""
    slots, op, last = walk.timing.slots, walk.order[origin], origin
    while last + 1 < walk.status[0].end and slots[walk.order[last + 1]].joins:
        last += 1
    if last > origin:
        edit(data, walk, walk.order[origin + 1]).joins = slots[op].joins
        relocate(data, walk, origin, last, True)
    edit(data, walk, op).joins = False
    return int(walk.position[op])


@inline
def _move_load(data: ProblemData, walk: Walk, origin: int, direction: int) -> None:
    status, slots = walk.status[0], walk.timing.slots
    first, end = origin, origin + 1
    while first > status.first and slots[walk.order[first]].joins:
        first -= 1
    while end < status.end and slots[walk.order[end]].joins:
        end += 1
    target = along_machine(data, walk, end - 1 if direction > 0 else first, direction)
    while direction > 0 and target + 1 < status.end and slots[walk.order[target + 1]].joins:
        target += 1
    while direction < 0 and target > status.first and slots[walk.order[target]].joins:
        target -= 1
    for _ in range(0 if first <= target < end else end - first):
        relocate(data, walk, first if direction > 0 else end - 1, target, True)
