"""Taking a task out of its lanes for a moment, to see its neighbours' paths without it.

Only the nearest are retimed. The others' paths are then too long if anything, and still prove
that a place makes no cycle.
"""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.claims import rank_in
from shoploom.solver.search.tabu.gaps import connect, set_gaps
from shoploom.solver.search.tabu.graph import join
from shoploom.solver.search.tabu.paths import update_ends, update_tails
from shoploom.solver.search.tabu.state import NEARBY, Tabu


@step
def lift(tabu: Tabu, status: Record, task: int) -> int:
    """The task keeps its own links and its ranks. Gives how many tasks were retimed."""
    graph = tabu.graph
    node, seat = graph.nodes[task], graph.seats[task]
    join(graph, node.machine_prev, node.machine_next)
    count = _list_nearby(tabu, status, seat.rank, 0)
    for index in range(seat.first_claim, node.end_tie):
        lane = graph.terms[index].lane
        connect(graph, lane, graph.ties[index].source, graph.ties[index].target)
        count = _list_nearby(tabu, status, rank_in(graph, lane, task), count)
    _retime(tabu, task, count)
    return count


@step
def put_back(tabu: Tabu, task: int, retimed: int) -> None:
    graph = tabu.graph
    node = graph.nodes[task]
    join(graph, node.machine_prev, task)
    join(graph, task, node.machine_next)
    for index in range(graph.seats[task].first_claim, node.end_tie):
        lane = graph.terms[index].lane
        connect(graph, lane, graph.ties[index].source, task)
        connect(graph, lane, task, graph.ties[index].target)
    _retime(tabu, task, retimed)


@inline
def _list_nearby(tabu: Tabu, status: Record, rank: int, count: int) -> int:
    """Add those around a rank to `scratch`, which stays in topological order."""
    graph, listed = tabu.graph, tabu.scratch
    for direction in (-1, 1):
        for distance in range(1, NEARBY + 1):
            other = graph.queues[rank + direction * distance]
            position, hole = graph.seats[other].position, count
            if not status.first <= position < status.end:
                break
            while hole > 0 and graph.seats[listed[hole - 1]].position > position:
                listed[hole] = listed[hole - 1]
                hole -= 1
            listed[hole] = other
            count += 1
    return count


@step
def _retime(tabu: Tabu, task: int, count: int) -> None:
    graph, listed, earlier = tabu.graph, tabu.scratch, 0
    if graph.has_setups:
        set_gaps(graph, graph.nodes[task].machine_next)
    while earlier < count and graph.seats[listed[earlier]].position < graph.seats[task].position:
        earlier += 1
    update_ends(graph, listed[earlier:count])
    update_tails(graph, listed[:earlier])
