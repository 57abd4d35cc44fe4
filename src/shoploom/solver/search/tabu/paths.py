"""The longest paths into and out of each task, and what they prove about cycles."""

from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.tabu.calendars import follow_calendars, trace_calendars
from shoploom.solver.search.tabu.graph import Graph, is_task


@inline
def update_ends(graph: Graph, tasks: Indexes) -> None:
    """The tasks are in topological order."""
    if graph.has_calendars:
        follow_calendars(graph, tasks)
        return
    nodes = graph.nodes
    for task in tasks:
        node = nodes[task]
        free_at = nodes[node.machine_prev].end + (node.setup if graph.has_setups else 0)
        node.end = node.work + max(free_at, _tied_start(graph, task))


@inline
def update_tails(graph: Graph, tasks: Indexes) -> None:
    if graph.has_calendars:
        trace_calendars(graph, tasks)
        return
    nodes = graph.nodes
    for position in range(len(tasks) - 1, -1, -1):
        task = tasks[position]
        node = nodes[task]
        following = nodes[node.machine_next]
        after = following.tail + (following.setup if graph.has_setups else 0)
        node.tail = node.work + max(after, _tied_tail(graph, task))


@inline
def _tied_start(graph: Graph, task: int) -> int:
    nodes, tie = graph.nodes, graph.ties[task]
    start = nodes[tie.source].end + tie.gap_in
    if graph.has_ties:
        index = nodes[task].first_tie
        while index < nodes[task].end_tie:
            start = max(start, nodes[graph.ties[index].source].end + graph.ties[index].gap_in)
            index += 1
    return int(start)


@inline
def _tied_tail(graph: Graph, task: int) -> int:
    nodes, tie = graph.nodes, graph.ties[task]
    tail = nodes[tie.target].tail + tie.gap_out
    if graph.has_ties:
        index = nodes[task].first_tie
        while index < nodes[task].end_tie:
            tail = max(tail, nodes[graph.ties[index].target].tail + graph.ties[index].gap_out)
            index += 1
    return int(tail)


@inline
def end_of(graph: Graph, node: int) -> int:
    """This and the next three count in the working time of the node's machine."""
    return int(graph.worked[node].end if graph.has_calendars else graph.nodes[node].end)


@inline
def tail_of(graph: Graph, node: int) -> int:
    return int(graph.worked[node].tail if graph.has_calendars else graph.nodes[node].tail)


@inline
def ready_of(graph: Graph, task: int) -> int:
    """When its ties let a task start."""
    return int(graph.worked[task].ready if graph.has_calendars else _tied_start(graph, task))


@inline
def rest_of(graph: Graph, task: int) -> int:
    """The longest path from a task's end through its ties."""
    return int(graph.worked[task].rest if graph.has_calendars else _tied_tail(graph, task))


@inline
def cannot_reach(graph: Graph, source: int, target: int) -> bool:
    """Whether surely no path leads from one node to the other."""
    one, other, seats = graph.nodes[source], graph.nodes[target], graph.seats
    overlap = seats[source].overlap if graph.has_travel or graph.has_claims else 0
    is_apart = (
        (other.tail > one.tail - one.work + overlap)
        | (other.end - other.work < one.end - overlap)
        | (seats[target].position < seats[source].position)
    )
    return bool((is_apart & (source != target)) | (not is_task(graph, source)))


@inline
def may_follow(graph: Graph, task: int, other: int, end_tie: int) -> bool:
    """Whether a task that keeps its ties up to `end_tie` can wait for `other` without a cycle."""
    if graph.has_ties:
        for index in range(graph.nodes[task].first_tie, end_tie):
            if not cannot_reach(graph, graph.ties[index].target, other):
                return False
    return cannot_reach(graph, graph.ties[task].target, other)


@inline
def may_precede(graph: Graph, task: int, other: int, end_tie: int) -> bool:
    if graph.has_ties:
        for index in range(graph.nodes[task].first_tie, end_tie):
            if not cannot_reach(graph, other, graph.ties[index].source):
                return False
    return cannot_reach(graph, other, graph.ties[task].source)
