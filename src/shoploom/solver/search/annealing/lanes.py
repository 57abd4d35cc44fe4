"""Taking an operation out of its lanes, and putting it back where its position says."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.annealing.draft import Draft, touch
from shoploom.solver.timing.state import job_lane, resource_head


@inline
def unlink(data: ProblemData, draft: Draft, op: int) -> None:
    """Afterwards `machine_prev` is NONE. A job with a fixed routing keeps its lane."""
    slots, holds, operation = draft.now.slots, draft.now.holds, data.ops[op]
    slot = slots[op]
    touch(draft, op)
    _join_on_machine(draft, slot.machine_prev, slot.machine_next)
    slot.machine_prev = NONE
    if data.jobs[operation.job].is_open:
        _join_in_job(data, draft, operation.job, slot.job_prev, slot.job_next)
    for need in range(operation.first_need, operation.end_need):
        _join_on_resource(data, draft, holds[need].prev, holds[need].next)


@inline
def link(data: ProblemData, draft: Draft, op: int) -> None:
    slots, operation = draft.now.slots, data.ops[op]
    before = on_machine_before(data, draft, slots[op].machine, draft.position[op])
    _join_on_machine(draft, op, slots[before].machine_next)
    _join_on_machine(draft, before, op)
    if data.jobs[operation.job].is_open:
        before = len(data.ops) + job_lane(data, operation.job)
        after = slots[before].job_next
        while after != NONE and draft.position[after] < draft.position[op]:
            before, after = after, slots[after].job_next
        _join_in_job(data, draft, operation.job, op, after)
        _join_in_job(data, draft, operation.job, before, op)
    for need in range(operation.first_need, operation.end_need):
        before = _on_resource_before(data, draft, data.needs[need].resource, draft.position[op])
        _join_on_resource(data, draft, need, draft.now.holds[before].next)
        _join_on_resource(data, draft, before, need)


@inline
def on_machine_before(data: ProblemData, draft: Draft, machine: int, position: int) -> int:
    """The last slot in the machine's lane that comes before a position."""
    for earlier in range(position - 1 if machine < data.site_count else NONE, NONE, -1):
        slot = draft.now.slots[draft.order[earlier]]
        if slot.machine == machine and slot.machine_prev != NONE:
            return int(draft.order[earlier])
    return len(data.ops) + machine


@inline
def _on_resource_before(data: ProblemData, draft: Draft, resource: int, position: int) -> int:
    for earlier in range(position - 1, NONE, -1):
        op = draft.order[earlier]
        for need in range(data.ops[op].first_need, data.ops[op].end_need):
            if data.needs[need].resource == resource and draft.now.slots[op].machine_prev != NONE:
                return need
    return resource_head(data, resource)


@inline
def _join_on_machine(draft: Draft, before: int, after: int) -> None:
    touch(draft, before)
    draft.now.slots[before].machine_next = after
    if after != NONE:
        touch(draft, after)
        draft.now.slots[after].machine_prev = before


@inline
def _join_in_job(data: ProblemData, draft: Draft, job: int, before: int, after: int) -> None:
    touch(draft, before)
    draft.now.slots[before].job_next = after
    if after == NONE:
        draft.now.last[job_lane(data, job)] = before
    else:
        touch(draft, after)
        draft.now.slots[after].job_prev = before


@inline
def _join_on_resource(data: ProblemData, draft: Draft, before: int, after: int) -> None:
    draft.now.holds[before].next = after
    if data.needs[before].op != NONE:
        touch(draft, data.needs[before].op)
    if after != NONE:
        touch(draft, data.needs[after].op)
        draft.now.holds[after].prev = before
