"""The horizon is the length to beat. Deadlines and calendars count back from it."""

from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import step
from shoploom.solver.search.tabu.calendars import worked_tail, worked_until
from shoploom.solver.search.tabu.graph import Graph, ring_of
from shoploom.solver.search.tabu.paths import update_tails
from shoploom.solver.search.tabu.scale import LONGEST

FAR = 2 * LONGEST
"""While a deadline is missed, the horizon is so far off that the longest paths end in deadlines."""


@step
def length_without_deadlines(graph: Graph) -> int:
    length = 0
    for finish in graph.finishes:
        if finish.deadline == NONE:
            length = max(length, graph.nodes[finish.task].end + finish.gap)
    return length


@step
def set_horizon(graph: Graph, horizon: int) -> None:
    graph.horizon[0] = horizon
    for finish in graph.finishes:
        if finish.deadline != NONE:
            finish.gap = graph.ties[finish.tie].gap_out = horizon - finish.deadline
    for machine in range(graph.machine_count if graph.has_calendars else 0):
        ring = ring_of(graph, machine)
        graph.worked[ring].tail = worked_tail(graph, machine, 0)
        graph.worked[ring].end = worked_until(graph, machine, graph.nodes[ring].end)
    update_tails(graph, graph.order)
