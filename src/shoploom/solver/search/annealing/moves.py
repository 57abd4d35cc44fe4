"""Which moves are tried."""

from shoploom.solver.compiled.model import NO_KIND, ProblemData
from shoploom.solver.compiled.options import has_choice, option_on, other_option
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng, below, uniform
from shoploom.solver.search.annealing.critical import blocker
from shoploom.solver.search.annealing.draft import Draft
from shoploom.solver.search.annealing.lanes import on_machine_before
from shoploom.solver.search.annealing.relocation import relocate

_JUMP_CHANCE = 0.7
_FAMILY_CHANCE = 0.1
_REASSIGN_CHANCE = 0.4
_FAR_CHANCE = 0.3
"""Of a move that passes ten operations on average, rather than two."""
_FAMILY_REACH = 40


@inline
def try_move(data: ProblemData, draft: Draft, rng: Rng, op: int, is_critical: bool) -> bool:
    """Change the plan around `op`, without timing it. False if there was nothing to change."""
    operation = data.ops[op]
    jump = uniform(rng) < _JUMP_CHANCE
    if draft.now.slots[op].kind != NO_KIND and uniform(rng) < _FAMILY_CHANCE:
        return _join_family(data, draft, rng, op)
    if has_choice(data, op) and uniform(rng) < _REASSIGN_CHANCE:
        option = other_option(data, rng, op, draft.now.slots[op].option)
        _reassign(data, draft, rng, op, option, jump)
        return True
    if is_critical:
        held_by = blocker(data, draft, op)
        if not 0 <= held_by < len(data.ops):
            return False
        if held_by != draft.now.slots[op].machine_prev:
            relocate(data, draft, op, draft.now.slots[op].option, held_by, jump)
            return True
        if uniform(rng) < 0.5:
            return _shift(data, draft, rng, op, False, jump)
        return _shift(data, draft, rng, held_by, True, jump)
    has_other_lanes = data.jobs[operation.job].is_open or operation.end_need > operation.first_need
    if has_other_lanes and uniform(rng) < 0.5:
        reach = 2 * data.site_count + 2
        position = draft.position[op] + below(rng, 2 * reach + 1) - reach
        past = draft.order[max(0, min(position, len(data.ops) - 1))]
        relocate(data, draft, op, draft.now.slots[op].option, past, jump)
        return True
    return _shift(data, draft, rng, op, uniform(rng) < 0.5, jump)


@inline
def _along_machine(data: ProblemData, draft: Draft, rng: Rng, slot: int, forward: bool) -> int:
    """A slot at least one step along a machine's lane, unless the lane ends here."""
    slots, go_on = draft.now.slots, 0.9 if uniform(rng) < _FAR_CHANCE else 0.5
    while True:
        following = slots[slot].machine_next if forward else slots[slot].machine_prev
        if not 0 <= following < len(data.ops):
            return int(slot)
        slot = following
        if uniform(rng) >= go_on:
            return int(slot)


@inline
def _shift(data: ProblemData, draft: Draft, rng: Rng, op: int, forward: bool, jump: bool) -> bool:
    past = _along_machine(data, draft, rng, op, forward)
    if past != op:
        relocate(data, draft, op, draft.now.slots[op].option, past, jump)
    return past != op


@inline
def _reassign(data: ProblemData, draft: Draft, rng: Rng, op: int, option: int, jump: bool) -> None:
    """Move to another machine at about the same time, maybe in exchange for an operation there."""
    slots, machine = draft.now.slots, data.options[option].machine
    neighbour = on_machine_before(data, draft, machine, draft.position[op])
    if neighbour >= len(data.ops) or uniform(rng) < 0.5:
        following = slots[neighbour].machine_next
        neighbour = neighbour if following == NONE else following
    if neighbour >= len(data.ops):
        relocate(data, draft, op, option, op, jump)
        return
    if uniform(rng) < 0.3:
        neighbour = _along_machine(data, draft, rng, neighbour, uniform(rng) < 0.5)
    left, left_at = slots[op].machine, draft.position[op]
    in_return = option_on(data, neighbour, left)
    if in_return != NONE and uniform(rng) < 0.5:
        relocate(data, draft, op, option, neighbour, jump)
        relocate(data, draft, neighbour, in_return, draft.order[left_at], jump)
    else:
        relocate(data, draft, op, option, neighbour if uniform(rng) < 0.5 else op, jump)


@inline
def _join_family(data: ProblemData, draft: Draft, rng: Rng, op: int) -> bool:
    """Move an operation, or the run of its family from there on, to the next such run."""
    slots, forward = draft.now.slots, uniform(rng) < 0.5
    kind, last, target = slots[op].kind, op, op
    has_left = False
    for _ in range(_FAMILY_REACH):
        following = slots[target].machine_next if forward else slots[target].machine_prev
        if not 0 <= following < len(data.ops) or (has_left and slots[following].kind == kind):
            break
        has_left |= slots[following].kind != kind
        target = following
        last = last if has_left else following
    while has_left:
        behind = slots[last].machine_prev if forward else slots[last].machine_next
        relocate(data, draft, last, slots[last].option, target, True)
        if last == op or not 0 <= behind < len(data.ops) or slots[behind].kind != kind:
            break
        last = behind
        if (draft.position[target] > draft.position[last]) != forward:
            break
    return has_left
