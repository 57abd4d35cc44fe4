"""Taking an operation out of its lanes, and putting it back where its position says."""

from shoploom.solver.annealing.draft import Draft, touch
from shoploom.solver.arrays import NONE
from shoploom.solver.jit import inline
from shoploom.solver.placement.timing import job_lane, resource_head
from shoploom.solver.shop.model import Shop


@inline
def unlink(shop: Shop, draft: Draft, op: int) -> None:
    """Afterwards `machine_prev` is NONE. A job with a fixed routing keeps its lane."""
    slots, holds, operation = draft.now.slots, draft.now.holds, shop.ops[op]
    slot = slots[op]
    touch(draft, op)
    _join_on_machine(draft, slot.machine_prev, slot.machine_next)
    slot.machine_prev = NONE
    if shop.jobs[operation.job].is_open:
        _join_in_job(shop, draft, operation.job, slot.job_prev, slot.job_next)
    for need in range(operation.first_need, operation.end_need):
        _join_on_resource(shop, draft, holds[need].prev, holds[need].next)


@inline
def link(shop: Shop, draft: Draft, op: int) -> None:
    slots, operation = draft.now.slots, shop.ops[op]
    before = on_machine_before(shop, draft, slots[op].machine, draft.position[op])
    _join_on_machine(draft, op, slots[before].machine_next)
    _join_on_machine(draft, before, op)
    if shop.jobs[operation.job].is_open:
        before = len(shop.ops) + job_lane(shop, operation.job)
        after = slots[before].job_next
        while after != NONE and draft.position[after] < draft.position[op]:
            before, after = after, slots[after].job_next
        _join_in_job(shop, draft, operation.job, op, after)
        _join_in_job(shop, draft, operation.job, before, op)
    for need in range(operation.first_need, operation.end_need):
        before = _on_resource_before(shop, draft, shop.needs[need].resource, draft.position[op])
        _join_on_resource(shop, draft, need, draft.now.holds[before].next)
        _join_on_resource(shop, draft, before, need)


@inline
def on_machine_before(shop: Shop, draft: Draft, machine: int, position: int) -> int:
    """The last slot in the machine's lane that comes before a position."""
    for earlier in range(position - 1 if machine < shop.site_count else NONE, NONE, -1):
        slot = draft.now.slots[draft.order[earlier]]
        if slot.machine == machine and slot.machine_prev != NONE:
            return int(draft.order[earlier])
    return len(shop.ops) + machine


@inline
def _on_resource_before(shop: Shop, draft: Draft, resource: int, position: int) -> int:
    for earlier in range(position - 1, NONE, -1):
        op = draft.order[earlier]
        for need in range(shop.ops[op].first_need, shop.ops[op].end_need):
            if shop.needs[need].resource == resource and draft.now.slots[op].machine_prev != NONE:
                return need
    return resource_head(shop, resource)


@inline
def _join_on_machine(draft: Draft, before: int, after: int) -> None:
    touch(draft, before)
    draft.now.slots[before].machine_next = after
    if after != NONE:
        touch(draft, after)
        draft.now.slots[after].machine_prev = before


@inline
def _join_in_job(shop: Shop, draft: Draft, job: int, before: int, after: int) -> None:
    touch(draft, before)
    draft.now.slots[before].job_next = after
    if after == NONE:
        draft.now.last[job_lane(shop, job)] = before
    else:
        touch(draft, after)
        draft.now.slots[after].job_prev = before


@inline
def _join_on_resource(shop: Shop, draft: Draft, before: int, after: int) -> None:
    draft.now.holds[before].next = after
    if shop.needs[before].op != NONE:
        touch(draft, shop.needs[before].op)
    if after != NONE:
        touch(draft, shop.needs[after].op)
        draft.now.holds[after].prev = before
