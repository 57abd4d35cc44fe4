"""Taking a place in the lane of a tool, a person or an open job, and giving it up."""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.gaps import connect, release_of
from shoploom.solver.search.tabu.graph import Graph, is_task


@inline
def rank_in(graph: Graph, lane: int, task: int) -> int:
    """A queue is in topological order, so it can be searched by position."""
    low, high = graph.lanes[lane].first, graph.lanes[lane].last - 1
    if not is_task(graph, task):
        return int(low)
    while low < high:
        middle = (low + high) >> 1
        if graph.seats[graph.queues[middle]].position < graph.seats[task].position:
            low = middle + 1
        else:
            high = middle
    return int(low)


@step
def claim(graph: Graph, task: int, need: Record, lane: int, rank: int) -> None:
    """Put a task, whose mode is set, at a rank of a lane's queue."""
    node, queues, row = graph.nodes[task], graph.queues, graph.lanes[lane]
    terms = graph.terms[node.end_tie]
    terms.lane, terms.during = lane, need.during
    terms.release = release_of(graph, task, lane, need.during, node.work)
    node.end_tie += 1
    row.last += 1
    for hole in range(row.last, rank, -1):
        queues[hole] = queues[hole - 1]
    queues[rank] = task
    connect(graph, lane, queues[rank - 1], task)
    connect(graph, lane, task, queues[rank + 1])


@step
def drop_claims(graph: Graph, task: int) -> None:
    node, queues, first = graph.nodes[task], graph.queues, graph.seats[task].first_claim
    for index in range(first, node.end_tie):
        lane = graph.terms[index].lane
        for hole in range(rank_in(graph, lane, task), graph.lanes[lane].last):
            queues[hole] = queues[hole + 1]
        graph.lanes[lane].last -= 1
        connect(graph, lane, graph.ties[index].source, graph.ties[index].target)
    node.end_tie = first


@inline
def has_claimed(graph: Graph, task: int, lane: int) -> bool:
    found = False
    for index in range(graph.seats[task].first_claim, graph.nodes[task].end_tie):
        found |= graph.terms[index].lane == lane
    return found
