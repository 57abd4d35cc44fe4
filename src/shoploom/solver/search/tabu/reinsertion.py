"""Making the chosen move, while the topological order stays true."""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.claims import claim, drop_claims, rank_in
from shoploom.solver.search.tabu.gaps import set_gaps
from shoploom.solver.search.tabu.graph import Graph, is_task, join, set_mode
from shoploom.solver.search.tabu.state import Tabu


@inline
def reinsert(tabu: Tabu, status: Record) -> tuple[int, int]:
    """Gives the first position whose end may change, and one past the last whose tail may."""
    graph, task, before = tabu.graph, status.task, status.before
    node, seats = graph.nodes[task], graph.seats
    left_prev, left_next = node.machine_prev, node.machine_next
    join(graph, left_prev, left_next)
    after = graph.nodes[before].machine_next
    join(graph, before, task)
    join(graph, task, after)
    _requeue(graph, task, status.mode, before)
    origin = seats[task].position
    latest, earliest = seats[before].position, _position_or(graph, after, origin)
    if graph.has_claims and status.moves_claims:
        latest, earliest = _move_claims(tabu, task, latest, earliest)
    if graph.has_setups or graph.has_travel:
        _renew_gaps(graph, task, left_next)

    first, last = min(earliest, origin), max(latest, origin)
    if latest > origin:
        _reorder(tabu, task, first, last, 1)
    elif earliest < origin:
        _reorder(tabu, task, origin, earliest, -1)
    if not (graph.has_claims and status.moves_claims):
        # Of those that changed positions, only the task and its old neighbours have new arcs.
        position = seats[task].position
        first = min(position, _position_or(graph, left_next, position))
        last = max(position, seats[left_prev].position)
    if graph.has_setups:
        last = max(last, seats[left_next].position, seats[after].position)
    return first, last + 1


@inline
def _position_or(graph: Graph, node: int, otherwise: int) -> int:
    return int(graph.seats[node].position) if is_task(graph, node) else otherwise


@step
def _move_claims(tabu: Tabu, task: int, latest: int, earliest: int) -> tuple[int, int]:
    """Gives the last position that the task now waits for, and the first that waits for it."""
    graph = tabu.graph
    mode = graph.modes[graph.seats[task].mode]
    drop_claims(graph, task)
    for number in range(mode.end_need - mode.first_need):
        place, need = tabu.places[1 + number], graph.needs[mode.first_need + number]
        claim(graph, task, need, place.lane, rank_in(graph, place.lane, place.before) + 1)
        latest = max(latest, graph.seats[place.before].position)
        earliest = min(earliest, _position_or(graph, place.after, earliest))
    return latest, earliest


@step
def _renew_gaps(graph: Graph, task: int, left_next: int) -> None:
    set_gaps(graph, task)
    if graph.has_setups:
        set_gaps(graph, left_next)
        set_gaps(graph, graph.nodes[task].machine_next)
    if graph.has_travel:
        for index in range(graph.tasks[task].first_out, graph.tasks[task].end_out):
            set_gaps(graph, graph.arcs[graph.out_arcs[index]].target)


@inline
def _requeue(graph: Graph, task: int, mode: int, before: int) -> None:
    seats, lanes = graph.seats, graph.lanes
    left, machine, hole = seats[task].machine, graph.modes[mode].machine, seats[task].rank
    target = 1 + (seats[before].rank if is_task(graph, before) else lanes[machine].first)
    if machine != left:
        _slide(graph, hole, lanes[left].last)
        lanes[left].last -= 1
        lanes[machine].last += 1
        hole = lanes[machine].last
    elif target > hole:
        target -= 1
    _slide(graph, hole, target)
    graph.queues[target], seats[task].rank = task, target
    set_mode(graph, task, mode)


@inline
def _slide(graph: Graph, hole: int, target: int) -> None:
    """Move a hole in a machine's queue to `target`."""
    direction = 1 if target > hole else -1
    while hole != target:
        graph.queues[hole] = graph.queues[hole + direction]
        graph.seats[graph.queues[hole]].rank = hole
        hole += direction


@inline
def _reorder(tabu: Tabu, task: int, origin: int, target: int, direction: int) -> None:
    """Take a task past a range, with its descendants (or ancestors) in it: Pearce and Kelly."""
    graph, marks, carried = tabu.graph, tabu.marks, tabu.scratch
    seats, order = graph.seats, graph.order
    marks[task], carried[0] = True, task
    free, count = origin, 1
    for position in range(origin, target + direction, direction):
        other = order[position]
        if other == task:
            continue
        if _has_marked_neighbour(tabu, other, direction > 0):
            marks[other], carried[count] = True, other
            count += 1
        else:
            order[free], seats[other].position = other, free
            free += direction
    for other in carried[:count]:
        order[free], seats[other].position, marks[other] = other, free, False
        free += direction


@inline
def _has_marked_neighbour(tabu: Tabu, task: int, looks_back: bool) -> bool:
    graph, marks = tabu.graph, tabu.marks
    node, tie = graph.nodes[task], graph.ties[task]
    found = marks[node.machine_prev if looks_back else node.machine_next]
    found |= marks[tie.source if looks_back else tie.target]
    if graph.has_ties:
        for index in range(node.first_tie, node.end_tie):
            found |= marks[graph.ties[index].source if looks_back else graph.ties[index].target]
    return bool(found)
