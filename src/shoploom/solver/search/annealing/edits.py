"""The changes that a move is made of, and how they are kept or undone."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.annealing.state import Walk


@inline
def edit(data: ProblemData, walk: Walk, op: int) -> Record:
    """Note what an operation has, before its choice or its slot's inputs are changed."""
    status, slot = walk.status[0], walk.timing.slots[op]
    was = walk.edits[status.edits]
    was.op, was.option, was.joins, was.delay_until = (
        op,
        walk.choice[op],
        slot.joins,
        slot.delay_until,
    )
    status.edits += 1
    status.highest = max(status.highest, walk.position[op])
    status.lowest = min(status.lowest, walk.position[head_of_chain(data, op)])
    return slot


@inline
def head_of_chain(data: ProblemData, op: int) -> int:
    while op > 0 and data.ops[op - 1].waits_briefly:
        op -= 1
    return op


@step
def relocate(data: ProblemData, walk: Walk, origin: int, target: int, overtakes: bool) -> None:
    """Take an entry just past another position, with all that its arcs tie to it on the way.

    Unless they `overtake`, those operations keep their places on their machines, and so take more
    along. Machines share the bits of a mask, which at worst carries one that could have stayed.
    """
    order, status = walk.order, walk.status[0]
    status.lowest, status.highest = (
        min(status.lowest, origin, target),
        max(status.highest, origin, target),
    )
    direction = 1 if target > origin else -1
    walk.is_carried[order[origin]] = True
    machines = count = 0
    free = origin
    for position in range(origin, target + direction, direction):
        op = order[position]
        machine = 1 << (data.options[walk.choice[op]].machine & 63)
        if walk.is_carried[op] or machines & machine:
            walk.carried[count], walk.is_carried[op] = op, False
            machines |= machine * (count > 0 and not overtakes)
            count += 1
            _carry_neighbours(data, walk, op, target, direction)
        else:
            order[free], walk.position[op] = op, free
            free += direction
    for op in walk.carried[:count]:
        order[free], walk.position[op] = op, free
        free += direction


@inline
def _carry_neighbours(data: ProblemData, walk: Walk, op: int, target: int, direction: int) -> None:
    operation = data.ops[op]
    if direction > 0:
        for index in data.out_arcs[operation.first_out : operation.end_out]:
            other = data.arcs[index].target
            walk.is_carried[other] = walk.position[other] <= target
    else:
        for index in range(operation.first_arc, operation.end_arc):
            other = data.arcs[index].source
            walk.is_carried[other] = other < len(data.ops) and walk.position[other] >= target


@step
def settle(walk: Walk, keep: bool) -> None:
    status = walk.status[0]
    for position in range(status.lowest, status.highest + 1):
        op = walk.order[position] if keep else walk.kept_order[position]
        walk.order[position] = walk.kept_order[position] = op
        walk.position[op] = position
    for index in range(0 if keep else status.edits):
        was = walk.edits[status.edits - 1 - index]
        slot = walk.timing.slots[was.op]
        walk.choice[was.op], slot.joins, slot.delay_until = was.option, was.joins, was.delay_until


@step
def exchange(data: ProblemData, walk: Walk, origin: int, target: int) -> None:
    """Swap two entries, as far as their arcs allow."""
    other = walk.order[target]
    relocate(data, walk, origin, target, True)
    if walk.position[other] != origin:
        relocate(data, walk, walk.position[other], origin, True)
