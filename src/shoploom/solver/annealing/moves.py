"""Which moves are tried."""

from shoploom.solver.annealing.draft import Draft
from shoploom.solver.annealing.lanes import on_machine_before
from shoploom.solver.annealing.prices import Prices, job_hint, job_price
from shoploom.solver.annealing.relocation import relocate
from shoploom.solver.arrays import NONE, Indexes, Reals, Record
from shoploom.solver.jit import inline, step
from shoploom.solver.placement.timing import completion, job_lane
from shoploom.solver.rng import Rng, below, uniform
from shoploom.solver.shop.model import NO_KIND, Shop
from shoploom.solver.shop.pairs import transport_time

_FAMILY_REACH = 40


@step
def trace_critical(
    shop: Shop, draft: Draft, prices: Prices, gauge: Record, rng: Rng, path: Indexes
) -> int:
    """List the operations that wait for other work on the way to a costly job's end."""
    job = below(rng, len(shop.jobs))
    for _ in range(min(len(shop.jobs), 64)):
        if _is_costly(shop, draft, prices, gauge, job):
            break
        job = below(rng, len(shop.jobs))
    op, count = draft.now.last[job_lane(shop, job)], 0
    while 0 <= op < len(shop.ops) and count < len(path):
        held_by = blocker(shop, draft, op)
        operation = shop.ops[op]
        has_choice = operation.end_option - operation.first_option > 1
        if (
            has_choice
            or shop.jobs[operation.job].is_open
            or held_by != draft.now.slots[op].job_prev
        ):
            path[count] = op
            count += 1
        op = held_by
    return count


@inline
def _is_costly(shop: Shop, draft: Draft, prices: Prices, gauge: Record, index: int) -> bool:
    job, end = shop.jobs[index], completion(shop, draft.now, index)
    return bool(
        job_price(prices, job, end) > 0
        or job_hint(prices, job, end) > prices.hint_flow * end
        or (prices.makespan + prices.idle > 0 and end == gauge.makespan)
    )


@inline
def blocker(shop: Shop, draft: Draft, op: int) -> int:
    """The slot whose end decides when an operation starts."""
    slots, operation = draft.now.slots, shop.ops[op]
    slot = slots[op]
    held_by, earlier = slot.job_prev, slots[slot.job_prev]
    latest = earlier.end + earlier.wait_after + transport_time(shop, earlier.site, slot.site)
    if slot.job_prev >= len(shop.ops):
        job = shop.jobs[operation.job]
        latest = max(latest, job.ready_at)
        for link in range(job.first_before, job.end_before):
            last = draft.now.last[job_lane(shop, shop.links[link])]
            if slots[last].end >= latest:
                held_by, latest = last, slots[last].end
    if shop.machines[slot.machine].anticipatory:
        latest -= slot.setup
    if slots[slot.machine_prev].end >= latest and slot.machine_prev < len(shop.ops):
        held_by, latest = slot.machine_prev, slots[slot.machine_prev].end
    for need in range(operation.first_need, operation.end_need):
        previous = draft.now.holds[need].prev
        free_at = draft.now.unit_free_at[shop.needs[previous].first_unit]
        if free_at > latest:
            while shop.needs[previous].op != NONE and slots[shop.needs[previous].op].end != free_at:
                previous = draft.now.holds[previous].prev
            held_by, latest = shop.needs[previous].op, free_at
    return int(held_by)


@inline
def try_move(shop: Shop, draft: Draft, rng: Rng, op: int, is_critical: bool, tune: Reals) -> bool:
    """Change the plan around `op`, without timing it. False if there was nothing to change."""
    operation = shop.ops[op]
    alternatives = operation.end_option - operation.first_option - 1
    jump = uniform(rng) < tune[0]
    if uniform(rng) < tune[7]:
        _shift_job(shop, draft, rng, op)
        return True
    if draft.now.slots[op].kind != NO_KIND and uniform(rng) < tune[8]:
        return _join_family(shop, draft, rng, op)
    if alternatives and uniform(rng) < tune[1]:
        option = operation.first_option + below(rng, alternatives)
        option += option >= draft.now.slots[op].option
        _reassign(shop, draft, rng, op, option, jump, tune)
        return True
    if is_critical:
        held_by = blocker(shop, draft, op)
        if not 0 <= held_by < len(shop.ops):
            return False
        if held_by != draft.now.slots[op].machine_prev:
            relocate(shop, draft, op, draft.now.slots[op].option, held_by, jump)
            return True
        if uniform(rng) < 0.5:
            return _shift(shop, draft, rng, op, False, jump, tune)
        return _shift(shop, draft, rng, held_by, True, jump, tune)
    if shop.jobs[operation.job].is_open or operation.end_need > operation.first_need:
        if uniform(rng) < 0.5:
            reach = 2 * shop.site_count + 2
            position = draft.position[op] + below(rng, 2 * reach + 1) - reach
            past = draft.order[max(0, min(position, len(shop.ops) - 1))]
            relocate(shop, draft, op, draft.now.slots[op].option, past, jump)
            return True
    return _shift(shop, draft, rng, op, uniform(rng) < 0.5, jump, tune)


@inline
def _along_machine(
    shop: Shop, draft: Draft, rng: Rng, slot: int, forward: bool, go_on: float
) -> int:
    """Step along a machine's lane once, and then again and again with the chance `go_on`."""
    slots = draft.now.slots
    while True:
        following = slots[slot].machine_next if forward else slots[slot].machine_prev
        if not 0 <= following < len(shop.ops):
            return slot
        slot = following
        if uniform(rng) >= go_on:
            return slot


@inline
def _shift(
    shop: Shop, draft: Draft, rng: Rng, op: int, forward: bool, jump: bool, tune: Reals
) -> bool:
    past = _along_machine(shop, draft, rng, op, forward, tune[2])
    if past != op:
        relocate(shop, draft, op, draft.now.slots[op].option, past, jump)
    return past != op


@inline
def _reassign(
    shop: Shop, draft: Draft, rng: Rng, op: int, option: int, jump: bool, tune: Reals
) -> None:
    """Move to another machine at about the same time, maybe in exchange for an operation there."""
    slots, machine = draft.now.slots, shop.options[option].machine
    neighbour = on_machine_before(shop, draft, machine, draft.position[op])
    if neighbour >= len(shop.ops) or uniform(rng) < 0.5:
        following = slots[neighbour].machine_next
        neighbour = neighbour if following == NONE else following
    if neighbour >= len(shop.ops):
        relocate(shop, draft, op, option, op, jump)
        return
    if uniform(rng) < tune[3]:
        neighbour = _along_machine(shop, draft, rng, neighbour, uniform(rng) < 0.5, tune[2])
    left, left_at = slots[op].machine, draft.position[op]
    in_return = _option_on(shop, neighbour, left)
    if in_return != NONE and uniform(rng) < tune[4]:
        relocate(shop, draft, op, option, neighbour, jump)
        relocate(shop, draft, neighbour, in_return, draft.order[left_at], jump)
    else:
        relocate(shop, draft, op, option, neighbour if uniform(rng) < tune[5] else op, jump)


@inline
def _shift_job(shop: Shop, draft: Draft, rng: Rng, op: int) -> None:
    """Move all of a job earlier or later by the same number of places, near or far."""
    job, count = shop.jobs[shop.ops[op].job], len(shop.ops)
    places = int(shop.site_count * (count / shop.site_count) ** (uniform(rng) ** 2))
    forward = uniform(rng) < 0.5
    for index in range(job.end_op - job.first_op):
        moved = job.end_op - 1 - index if forward else job.first_op + index
        position = draft.position[moved] + (places if forward else -places)
        past = draft.order[max(0, min(position, count - 1))]
        relocate(shop, draft, moved, draft.now.slots[moved].option, past, True)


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


@inline
def _option_on(shop: Shop, op: int, machine: int) -> int:
    for option in range(shop.ops[op].first_option, shop.ops[op].end_option):
        if shop.options[option].machine == machine:
            return option
    return NONE
