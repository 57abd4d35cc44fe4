"""Timing a move: only the operations whose predecessors changed are placed again."""

from numba.cpython.unsafe.numbers import trailing_zeros

from shoploom.solver.annealing.draft import Draft, touch
from shoploom.solver.annealing.prices import (
    Prices,
    job_hint,
    job_price,
    operation_price,
    peak_price,
)
from shoploom.solver.arrays import NONE, Record
from shoploom.solver.jit import inline
from shoploom.solver.objective import MAKESPAN, MAX_TARDINESS
from shoploom.solver.placement.rule import place
from shoploom.solver.placement.timing import completion, job_lane
from shoploom.solver.shop.model import NEVER, Shop

HOPELESS = 1e300


@inline
def retime(
    shop: Shop, draft: Draft, prices: Prices, gauge: Record, give_up_at: float
) -> tuple[float, float, int, int]:
    """The change of the score and of the hints, and the new makespan and greatest tardiness.

    The change is HOPELESS once it has passed `give_up_at` on the way.
    """
    now, kept = draft.now, draft.kept
    pending = 0
    for index in range(draft.extent[0].touched):
        pending += _mark(draft, draft.touched[index])
    change = hinted = 0.0
    makespan, max_tardiness, peak_fell = gauge.makespan, gauge.max_tardiness, False
    word = 0
    while pending:
        while draft.stale[word] == 0:
            word += 1
        op = draft.order[64 * word + trailing_zeros(draft.stale[word])]
        draft.stale[word] &= draft.stale[word] - 1
        touch(draft, op)
        place(shop, now, op)
        pending += _mark_followers(shop, draft, op) - 1

        slot, index = now.slots[op], shop.ops[op].job
        if gauge.prices_operations:
            change += operation_price(shop, prices, op, slot)
            change -= operation_price(shop, prices, op, kept.slots[op])
        if slot.job_next == NONE:
            job = shop.jobs[index]
            end, was = max(slot.end, job.settled_until), completion(shop, kept, index)
            change += job_price(prices, job, end) - job_price(prices, job, was)
            hinted += job_hint(prices, job, end) - job_hint(prices, job, was)
            makespan, max_tardiness = max(makespan, end), max(max_tardiness, end - job.due)
            was_peak = was == gauge.makespan or 0 < was - job.due == gauge.max_tardiness
            peak_fell |= was_peak and end < was
            overrun = prices.makespan * (makespan - gauge.makespan)
            if end >= NEVER or change + hinted + overrun > give_up_at:
                _forget(draft, word, pending)
                return HOPELESS, 0.0, 0, 0
    if peak_fell:
        makespan, max_tardiness = peaks(shop, draft)
    if makespan != gauge.makespan or max_tardiness != gauge.max_tardiness:
        change += peak_price(shop, prices, makespan, max_tardiness)
        change -= peak_price(shop, prices, gauge.makespan, gauge.max_tardiness)
    return change, hinted, makespan, max_tardiness


@inline
def peaks(shop: Shop, draft: Draft) -> tuple[int, int]:
    """The makespan and the greatest tardiness."""
    makespan, max_tardiness = (
        int(shop.goal.settled[MAKESPAN]),
        int(shop.goal.settled[MAX_TARDINESS]),
    )
    for index in range(len(shop.jobs)):
        end = completion(shop, draft.now, index)
        makespan, max_tardiness = max(makespan, end), max(max_tardiness, end - shop.jobs[index].due)
    return makespan, max_tardiness


@inline
def _mark_followers(shop: Shop, draft: Draft, op: int) -> int:
    slot, before, operation = draft.now.slots[op], draft.kept.slots[op], shop.ops[op]
    marked = 0
    if slot.end != before.end or slot.option != before.option:
        marked += _mark(draft, slot.machine_next) + _mark(draft, slot.job_next)
    if slot.job_next == NONE:
        job = shop.jobs[operation.job]
        for link in range(job.first_after, job.end_after):
            head = len(shop.ops) + job_lane(shop, shop.links[link])
            marked += _mark(draft, draft.now.slots[head].job_next)
    for need in range(operation.first_need, operation.end_need):
        following = draft.now.holds[need].next
        if following != NONE and _units_changed(shop, draft, need):
            marked += _mark(draft, shop.needs[following].op)
    return marked


@inline
def _units_changed(shop: Shop, draft: Draft, need: int) -> bool:
    first, changed = shop.needs[need].first_unit, False
    for unit in range(first, first + shop.resources[shop.needs[need].resource].capacity):
        changed |= draft.now.unit_free_at[unit] != draft.kept.unit_free_at[unit]
    return changed


@inline
def _mark(draft: Draft, slot: int) -> int:
    """Make an operation stale; 1 if it was not."""
    position = NONE if slot == NONE else draft.position[slot]
    if position == NONE:
        return 0
    word, bit = position >> 6, position & 63
    was_stale = (draft.stale[word] >> bit) & 1
    draft.stale[word] |= 1 << bit
    return int(1 - was_stale)


@inline
def _forget(draft: Draft, word: int, pending: int) -> None:
    while pending:
        while draft.stale[word]:
            draft.stale[word] &= draft.stale[word] - 1
            pending -= 1
        word += 1
