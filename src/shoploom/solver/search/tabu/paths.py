"""The longest paths into and out of each operation, as moves on its machine see them."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.search.tabu.graph import Graph, link_all
from shoploom.solver.search.tabu.shifts import follow_shifts, set_horizon, trace_shifts
from shoploom.solver.timing.plan import Plan


@kernel
def load(data: ProblemData, graph: Graph, plan: Plan) -> None:
    link_all(data, graph, plan)
    update_ends(data, graph, 0, len(plan.order))
    if graph.has_calendars:
        makespan = 0
        for op in range(len(plan.order)):
            makespan = max(makespan, graph.nodes[op].end)
        set_horizon(data, graph, makespan - 1)
    else:
        update_tails(data, graph, 0, len(plan.order))


@inline
def update_ends(data: ProblemData, graph: Graph, first: int, end: int) -> None:
    if graph.has_calendars:
        follow_shifts(data, graph, first, end)
        return
    nodes = graph.nodes
    for op in graph.order[first:end]:
        node = nodes[op]
        node.end = node.work + max(
            nodes[node.machine_prev].end + node.machine_gap, nodes[node.job_prev].end + node.job_gap
        )


@inline
def update_tails(data: ProblemData, graph: Graph, first: int, end: int) -> None:
    if graph.has_calendars:
        trace_shifts(data, graph, first, end)
        return
    nodes = graph.nodes
    for position in range(end - 1, first - 1, -1):
        node = nodes[graph.order[position]]
        on_machine, in_job = nodes[node.machine_next], nodes[node.job_next]
        node.tail = node.work + max(
            on_machine.tail + on_machine.machine_gap, in_job.tail + in_job.job_gap
        )


@inline
def end_of(graph: Graph, node: int) -> int:
    return int(graph.worked[node].end if graph.has_calendars else graph.nodes[node].end)


@inline
def tail_of(graph: Graph, node: int) -> int:
    return int(graph.worked[node].tail if graph.has_calendars else graph.nodes[node].tail)


@inline
def ready_of(graph: Graph, op: int) -> int:
    """When its job lets an operation start."""
    if graph.has_calendars:
        return int(graph.worked[op].ready)
    return int(graph.nodes[graph.nodes[op].job_prev].end + graph.nodes[op].job_gap)


@inline
def rest_of(graph: Graph, op: int) -> int:
    """The longest path from an operation's end through the next step of its job."""
    if graph.has_calendars:
        return int(graph.worked[op].rest)
    following = graph.nodes[graph.nodes[op].job_next]
    return int(following.tail + following.job_gap)
