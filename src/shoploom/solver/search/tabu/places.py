"""Where in a lane a task may go."""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.tabu.graph import Graph, is_task
from shoploom.solver.search.tabu.paths import may_follow, may_precede


@inline
def first_ending_after(graph: Graph, lane: int, moment: int) -> int:
    """A rank. No place before it lets a task that is ready at `moment` start any earlier."""
    low = graph.lanes[lane].first + 1
    count = graph.lanes[lane].last - low
    while count > 1:
        half = count >> 1
        low += half * (graph.nodes[graph.queues[low + half - 1]].end <= moment)
        count -= half
    return int(low + (count > 0 and graph.nodes[graph.queues[low]].end <= moment))


@inline
def before_rank(graph: Graph, task: int, rank: int) -> int:
    """What precedes a rank, leaving out the task that moves."""
    before = graph.queues[rank - 1]
    return int(graph.queues[rank - 2] if before == task else before)


@inline
def fits_between(graph: Graph, status: Record, task: int, before: int, after: int) -> bool:
    """Whether the place is in the window, and makes no cycle with the task's arcs."""
    seats = graph.seats
    end_tie = seats[task].first_claim
    if is_task(graph, before) and (
        seats[before].position >= status.end or not may_follow(graph, task, before, end_tie)
    ):
        return False
    return not is_task(graph, after) or (
        seats[after].position >= status.first and may_precede(graph, task, after, end_tie)
    )
