"""Moving one operation in the order, with whatever must go along."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.annealing.draft import Draft
from shoploom.solver.search.annealing.lanes import link, unlink
from shoploom.solver.timing.rule import choose


@step
def relocate(data: ProblemData, draft: Draft, op: int, option: int, past: int, jump: bool) -> None:
    """Give `op` an option, and take it just past the slot `past`, in whichever direction that is.

    What its job needs first (or later, going forward) goes along. With `jump` those operations
    overtake in their own lanes too. Without, whatever they wait for goes along in turn.
    """
    unlink(data, draft, op)
    choose(data, draft.now.slots[op], option)
    origin, target = draft.position[op], draft.position[past]
    direction = 1 if target > origin else -1
    extent = draft.extent[0]
    extent.first_moved = min(extent.first_moved, origin, target)
    extent.end_moved = max(extent.end_moved, origin + 1, target + 1)

    draft.is_carried[op] = True
    count, free = 0, origin
    for position in range(origin, target + direction, direction):
        other = draft.order[position]
        if draft.is_carried[other]:
            draft.is_carried[other] = False
            draft.carried[count] = other
            count += 1
            _carry_dependants(data, draft, other, target, direction, jump or other == op)
        else:
            draft.order[free], draft.position[other] = other, free
            free += direction
    for index in range(count):
        other = draft.carried[index]
        draft.order[free], draft.position[other] = other, free
        free += direction
    overtaking = count if jump else 1
    for index in range(1, overtaking):
        unlink(data, draft, draft.carried[index])
    for index in range(overtaking):
        link(data, draft, draft.carried[index])


@inline
def _carry_dependants(
    data: ProblemData, draft: Draft, op: int, target: int, direction: int, overtakes: bool
) -> None:
    slots, operation = draft.now.slots, data.ops[op]
    job, forward = data.jobs[operation.job], direction > 0
    if not (job.is_open and overtakes):
        _carry(draft, slots[op].job_next if forward else slots[op].job_prev, target, direction)
    first, end = (job.first_after, job.end_after) if forward else (job.first_before, job.end_before)
    for index in range(first, end):
        related = data.jobs[data.links[index]]
        for other in range(related.first_op, related.end_op):
            _carry(draft, other, target, direction)
    if overtakes:
        return
    _carry(draft, slots[op].machine_next if forward else slots[op].machine_prev, target, direction)
    for need in range(operation.first_need, operation.end_need):
        neighbour = draft.now.holds[need].next if forward else draft.now.holds[need].prev
        if neighbour != NONE:
            _carry(draft, data.needs[neighbour].op, target, direction)


@inline
def _carry(draft: Draft, slot: int, target: int, direction: int) -> None:
    if slot != NONE and (target - draft.position[slot]) * direction >= 0:
        draft.is_carried[slot] = True
