"""Building a timing one operation at a time: the base of every decoder."""

from shoploom.solver.arrays import NONE, Indexes, Record
from shoploom.solver.jit import inline, kernel
from shoploom.solver.placement.rule import place
from shoploom.solver.placement.timing import Timing, job_lane, resource_head, resource_lane
from shoploom.solver.shop.model import Shop


@kernel
def clear(shop: Shop, timing: Timing) -> None:
    """Empty every lane."""
    for lane in range(len(shop.machines) + len(shop.jobs)):
        head = len(shop.ops) + lane
        timing.last[lane] = head
        timing.slots[head].machine_next = timing.slots[head].job_next = NONE
    for resource in range(len(shop.resources)):
        timing.last[resource_lane(shop, resource)] = resource_head(shop, resource)
        timing.holds[resource_head(shop, resource)].next = NONE


@inline
def choose(shop: Shop, slot: Record, option: int) -> None:
    chosen = shop.options[option]
    slot.option, slot.machine = option, chosen.machine
    slot.site, slot.kind = chosen.site, chosen.kind


@inline
def probe(shop: Shop, timing: Timing, op: int, option: int) -> None:
    """Fill the slot of an unplaced operation with the times that it would get if placed next."""
    slot, operation = timing.slots[op], shop.ops[op]
    choose(shop, slot, option)
    slot.machine_prev = timing.last[slot.machine]
    slot.job_prev = timing.last[job_lane(shop, operation.job)]
    for need in range(operation.first_need, operation.end_need):
        timing.holds[need].prev = timing.last[resource_lane(shop, shop.needs[need].resource)]
    place(shop, timing, op)


@inline
def commit(shop: Shop, timing: Timing, op: int) -> None:
    """Place an operation as it was last probed; nothing may have been placed since."""
    slot, operation = timing.slots[op], shop.ops[op]
    slot.machine_next = slot.job_next = NONE
    timing.slots[slot.machine_prev].machine_next = timing.last[slot.machine] = op
    timing.slots[slot.job_prev].job_next = timing.last[job_lane(shop, operation.job)] = op
    for need in range(operation.first_need, operation.end_need):
        hold = timing.holds[need]
        hold.next = NONE
        timing.holds[hold.prev].next = need
        timing.last[resource_lane(shop, shop.needs[need].resource)] = need


@inline
def append(shop: Shop, timing: Timing, op: int, option: int) -> None:
    """Place an operation last in its lanes. All that must precede it is placed already."""
    probe(shop, timing, op, option)
    commit(shop, timing, op)


@kernel
def time_plan(shop: Shop, timing: Timing, order: Indexes, choice: Indexes) -> None:
    clear(shop, timing)
    for op in order:
        append(shop, timing, op, choice[op])
