"""Which operations hold up the jobs that cost something."""

from shoploom.solver.annealing.draft import Draft
from shoploom.solver.annealing.prices import Prices, job_hint, job_price
from shoploom.solver.arrays import NONE, Indexes, Record
from shoploom.solver.jit import inline, step
from shoploom.solver.placement.timing import completion, job_lane
from shoploom.solver.rng import Rng, below
from shoploom.solver.shop.model import Shop
from shoploom.solver.shop.options import has_choice
from shoploom.solver.shop.pairs import transport_time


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
        can_move = has_choice(shop, op) or shop.jobs[shop.ops[op].job].is_open
        if can_move or held_by != draft.now.slots[op].job_prev:
            path[count] = op
            count += 1
        op = held_by
    return count


@inline
def _is_costly(shop: Shop, draft: Draft, prices: Prices, gauge: Record, index: int) -> bool:
    job, end = shop.jobs[index], completion(shop, draft.now, index)
    return bool(
        job_price(prices, job, end) > 0
        or job_hint(prices, job, end) > 0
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
