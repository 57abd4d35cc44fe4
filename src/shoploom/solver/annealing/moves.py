"""Which moves are tried."""

from shoploom.solver.annealing.critical import blocker
from shoploom.solver.annealing.draft import Draft
from shoploom.solver.annealing.lanes import on_machine_before
from shoploom.solver.annealing.relocation import relocate
from shoploom.solver.arrays import NONE
from shoploom.solver.jit import inline
from shoploom.solver.rng import Rng, below, uniform
from shoploom.solver.shop.model import NO_KIND, Shop
from shoploom.solver.shop.options import has_choice, option_on, other_option

_JUMP_CHANCE = 0.7
_FAMILY_CHANCE = 0.1
_REASSIGN_CHANCE = 0.4
_FAR_CHANCE = 0.3
"""Of a move that passes ten operations on average, rather than two."""
_FAMILY_REACH = 40


@inline
def try_move(shop: Shop, draft: Draft, rng: Rng, op: int, is_critical: bool) -> bool:
    """Change the plan around `op`, without timing it. False if there was nothing to change."""
    operation = shop.ops[op]
    jump = uniform(rng) < _JUMP_CHANCE
    if draft.now.slots[op].kind != NO_KIND and uniform(rng) < _FAMILY_CHANCE:
        return _join_family(shop, draft, rng, op)
    if has_choice(shop, op) and uniform(rng) < _REASSIGN_CHANCE:
        option = other_option(shop, rng, op, draft.now.slots[op].option)
        _reassign(shop, draft, rng, op, option, jump)
        return True
    if is_critical:
        held_by = blocker(shop, draft, op)
        if not 0 <= held_by < len(shop.ops):
            return False
        if held_by != draft.now.slots[op].machine_prev:
            relocate(shop, draft, op, draft.now.slots[op].option, held_by, jump)
            return True
        if uniform(rng) < 0.5:
            return _shift(shop, draft, rng, op, False, jump)
        return _shift(shop, draft, rng, held_by, True, jump)
    has_other_lanes = shop.jobs[operation.job].is_open or operation.end_need > operation.first_need
    if has_other_lanes and uniform(rng) < 0.5:
        reach = 2 * shop.site_count + 2
        position = draft.position[op] + below(rng, 2 * reach + 1) - reach
        past = draft.order[max(0, min(position, len(shop.ops) - 1))]
        relocate(shop, draft, op, draft.now.slots[op].option, past, jump)
        return True
    return _shift(shop, draft, rng, op, uniform(rng) < 0.5, jump)


@inline
def _along_machine(shop: Shop, draft: Draft, rng: Rng, slot: int, forward: bool) -> int:
    """A slot at least one step along a machine's lane, unless the lane ends here."""
    slots, go_on = draft.now.slots, 0.9 if uniform(rng) < _FAR_CHANCE else 0.5
    while True:
        following = slots[slot].machine_next if forward else slots[slot].machine_prev
        if not 0 <= following < len(shop.ops):
            return int(slot)
        slot = following
        if uniform(rng) >= go_on:
            return int(slot)


@inline
def _shift(shop: Shop, draft: Draft, rng: Rng, op: int, forward: bool, jump: bool) -> bool:
    past = _along_machine(shop, draft, rng, op, forward)
    if past != op:
        relocate(shop, draft, op, draft.now.slots[op].option, past, jump)
    return past != op


@inline
def _reassign(shop: Shop, draft: Draft, rng: Rng, op: int, option: int, jump: bool) -> None:
    """Move to another machine at about the same time, maybe in exchange for an operation there."""
    slots, machine = draft.now.slots, shop.options[option].machine
    neighbour = on_machine_before(shop, draft, machine, draft.position[op])
    if neighbour >= len(shop.ops) or uniform(rng) < 0.5:
        following = slots[neighbour].machine_next
        neighbour = neighbour if following == NONE else following
    if neighbour >= len(shop.ops):
        relocate(shop, draft, op, option, op, jump)
        return
    if uniform(rng) < 0.3:
        neighbour = _along_machine(shop, draft, rng, neighbour, uniform(rng) < 0.5)
    left, left_at = slots[op].machine, draft.position[op]
    in_return = option_on(shop, neighbour, left)
    if in_return != NONE and uniform(rng) < 0.5:
        relocate(shop, draft, op, option, neighbour, jump)
        relocate(shop, draft, neighbour, in_return, draft.order[left_at], jump)
    else:
        relocate(shop, draft, op, option, neighbour if uniform(rng) < 0.5 else op, jump)


@inline
def _join_family(shop: Shop, draft: Draft, rng: Rng, op: int) -> bool:
    """Move an operation, or the run of its family from there on, to the next such run."""
    slots, forward = draft.now.slots, uniform(rng) < 0.5
    kind, last, target = slots[op].kind, op, op
    has_left = False
    for _ in range(_FAMILY_REACH):
        following = slots[target].machine_next if forward else slots[target].machine_prev
        if not 0 <= following < len(shop.ops) or (has_left and slots[following].kind == kind):
            break
        has_left |= slots[following].kind != kind
        target = following
        last = last if has_left else following
    while has_left:
        behind = slots[last].machine_prev if forward else slots[last].machine_next
        relocate(shop, draft, last, slots[last].option, target, True)
        if last == op or not 0 <= behind < len(shop.ops) or slots[behind].kind != kind:
            break
        last = behind
        if (draft.position[target] > draft.position[last]) != forward:
            break
    return has_left
