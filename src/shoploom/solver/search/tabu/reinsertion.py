"""Carrying out a move, while the topological order and the longest paths stay true."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Flags, Indexes
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.tabu.graph import Graph, join, set_gaps, set_option


@inline
def reinsert(
    data: ProblemData,
    graph: Graph,
    op: int,
    option: int,
    before: int,
    marks: Flags,
    carried: Indexes,
) -> tuple[int, int]:
    """Put `op` right after the node `before`; give the range of the order whose arcs changed."""
    nodes, seats = graph.nodes, graph.seats
    node = nodes[op]
    left_prev, left_next = node.machine_prev, node.machine_next
    join(graph, left_prev, left_next)
    after = nodes[before].machine_next
    join(graph, before, op)
    join(graph, op, after)
    _requeue(data, graph, op, option, before)
    if graph.has_gaps:
        for changed in (op, int(left_next + 0), int(after + 0), int(node.job_next + 0)):
            set_gaps(data, graph, changed)

    origin = seats[op].position
    if seats[before].position > origin:
        _reorder(graph, op, seats[before].position, 1, marks, carried)
    elif 0 <= seats[after].position < origin:
        _reorder(graph, op, seats[after].position, -1, marks, carried)
    first = last = int(seats[op].position + 0)
    if left_next < len(data.ops):
        first, last = min(first, seats[left_next].position), max(last, seats[left_next].position)
    if graph.has_gaps:
        last = max(last, seats[after].position)
    return first, max(last, seats[left_prev].position) + 1


@inline
def _requeue(data: ProblemData, graph: Graph, op: int, option: int, before: int) -> None:
    queues, seats = graph.queues, graph.seats
    left, machine = seats[op].machine, data.options[option].machine
    hole = int(seats[op].rank + 0)
    target = 1 + (seats[before].rank if before < len(data.ops) else graph.queue_first[machine])
    if machine != left:
        _slide(graph, hole, graph.queue_last[left])
        graph.queue_last[left] -= 1
        graph.queue_last[machine] += 1
        hole = graph.queue_last[machine]
    elif target > hole:
        target -= 1
    _slide(graph, hole, target)
    queues[target], seats[op].rank = op, target
    set_option(data, graph, op, option)


@inline
def _slide(graph: Graph, hole: int, target: int) -> None:
    """Move a hole in a queue to `target`."""
    direction = 1 if target > hole else -1
    while hole != target:
        graph.queues[hole] = graph.queues[hole + direction]
        graph.seats[graph.queues[hole]].rank = hole
        hole += direction


@inline
def _reorder(
    graph: Graph, op: int, target: int, direction: int, marks: Flags, carried: Indexes
) -> None:
    """Take `op` past a position, with its descendants (or ancestors) on the way: Pearce–Kelly."""
    nodes, seats, order = graph.nodes, graph.seats, graph.order
    free = origin = int(seats[op].position + 0)
    count = 0
    for position in range(origin, target + direction, direction):
        other = order[position]
        node = nodes[other]
        on_machine = node.machine_prev if direction > 0 else node.machine_next
        in_job = node.job_prev if direction > 0 else node.job_next
        if (other == op) | marks[on_machine] | marks[in_job]:
            marks[other], carried[count] = True, other
            count += 1
        else:
            order[free], seats[other].position = other, free
            free += direction
    for other in carried[:count]:
        order[free], seats[other].position, marks[other] = other, free, False
        free += direction
