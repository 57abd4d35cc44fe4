"""Longest paths where machines have calendars.

Ends follow the calendars forward from 0, and tails follow them back from `Graph.horizon`. Both
are also kept in the working time of the operation's machine. There a night costs nothing, so
moves are estimated just as without calendars, and an estimate under the horizon can be met.
"""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.graph import LONGEST, Graph, in_steps
from shoploom.solver.timing.working_time import (
    earliest_run,
    setup_start_for,
    stretch_at,
    worked_by,
)


@inline
def worked_until(data: ProblemData, graph: Graph, machine: Record, moment: int) -> int:
    """Before 0 every machine is taken to work, so that a path that is too long stays so."""
    if moment <= 0:
        return moment
    return in_steps(graph, worked_by(data, machine, moment * graph.ticks_per_step))


@inline
def worked_tail(data: ProblemData, graph: Graph, machine: Record, tail: int) -> int:
    horizon = graph.horizon[0]
    return int(horizon - worked_until(data, graph, machine, horizon - tail))


@step
def follow_shifts(data: ProblemData, graph: Graph, first: int, end: int) -> None:
    nodes, unit = graph.nodes, graph.ticks_per_step
    for op in graph.order[first:end]:
        node, machine = nodes[op], data.machines[graph.seats[op].machine]
        late_setup = 0 if machine.anticipatory else node.machine_gap
        ready = nodes[node.job_prev].end + node.job_gap - late_setup
        free_at = max(nodes[node.machine_prev].end, 0 if machine.anticipatory else ready)
        work = data.options[graph.seats[op].option].work
        unbroken = 0 if data.ops[op].pausable else work
        finish = earliest_run(
            data, machine, free_at * unit, ready * unit, node.machine_gap * unit, work, unbroken
        )[2]
        least = max(free_at + node.machine_gap, ready) + node.work
        node.end = max(least, min(LONGEST, in_steps(graph, finish)))
        graph.worked[op].ready = worked_until(data, graph, machine, ready) + late_setup
        graph.worked[op].end = worked_until(data, graph, machine, node.end)


@step
def trace_shifts(data: ProblemData, graph: Graph, first: int, end: int) -> None:
    nodes, horizon, unit = graph.nodes, graph.horizon[0], graph.ticks_per_step
    for position in range(end - 1, first - 1, -1):
        op = graph.order[position]
        node, machine = nodes[op], data.machines[graph.seats[op].machine]
        on_machine, in_job = nodes[node.machine_next], nodes[node.job_next]
        rest = in_job.tail + in_job.job_gap
        next_machine = data.machines[graph.seats[node.job_next].machine]
        if in_job.machine_gap and not next_machine.anticipatory:
            arrive_by = _setup_start(data, graph, next_machine, in_job)
            rest = horizon - in_steps(graph, arrive_by) + in_job.job_gap - in_job.machine_gap
        end_by = min(_setup_start(data, graph, machine, on_machine), (horizon - rest) * unit)
        start = _back(data, machine, end_by, node.work * unit, data.ops[op].pausable)
        least = node.work + max(rest, on_machine.tail + on_machine.machine_gap)
        node.tail = max(least, horizon - in_steps(graph, start))
        graph.worked[op].rest = worked_tail(data, graph, machine, rest)
        graph.worked[op].tail = worked_tail(data, graph, machine, node.tail)


@step
def set_horizon(data: ProblemData, graph: Graph, horizon: int) -> None:
    graph.horizon[0] = horizon
    for index in range(len(data.machines)):
        machine, ring = data.machines[index], len(data.ops) + index
        graph.worked[ring].tail = worked_tail(data, graph, machine, 0)
        graph.worked[ring].end = worked_until(data, graph, machine, graph.nodes[ring].end)
    trace_shifts(data, graph, 0, len(graph.order))


@inline
def _setup_start(data: ProblemData, graph: Graph, machine: Record, node: Record) -> int:
    """The latest, in ticks."""
    start, unit = graph.horizon[0] - node.tail, graph.ticks_per_step
    return _back(data, machine, start * unit, node.machine_gap * unit, True)


@inline
def _back(data: ProblemData, machine: Record, end_by: int, work: int, pausable: bool) -> int:
    """The latest start of work that must end by a moment."""
    while end_by > 0 and not machine.always_works:
        start = setup_start_for(data, machine, end_by, work)
        if pausable or start < 0:
            return start
        end_by = data.stretches[stretch_at(data, machine, start)].end
        if start + work <= end_by:
            return start
    return end_by - work
