"""Longest paths where machines have calendars.

Ends follow the calendars forward from 0, and tails follow them back from `Graph.horizon`. Both
are also kept in the working time of the task's machine. There a night costs nothing, so moves are
estimated just as without calendars, and an estimate under the horizon can be met.
"""

from shoploom.solver.runtime.arrays import Indexes, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.graph import Graph, in_steps, tie_at
from shoploom.solver.search.tabu.scale import LONGEST
from shoploom.solver.timing.working_time import (
    earliest_run,
    setup_start_for,
    stretch_at,
    worked_by,
)


@inline
def worked_until(graph: Graph, machine: int, moment: int) -> int:
    """Before 0 every machine is taken to work, so that a path that is too long stays so."""
    if not graph.has_calendars or moment <= 0:
        return moment
    calendar = graph.calendars[graph.lanes[machine].calendar]
    return in_steps(graph, worked_by(graph.data, calendar, moment * graph.ticks_per_step))


@inline
def worked_tail(graph: Graph, machine: int, tail: int) -> int:
    if not graph.has_calendars:
        return tail
    horizon = graph.horizon[0]
    return int(horizon - worked_until(graph, machine, horizon - tail))


@step
def follow_calendars(graph: Graph, tasks: Indexes) -> None:
    nodes, unit = graph.nodes, graph.ticks_per_step
    for task in tasks:
        node, mode = nodes[task], graph.modes[graph.seats[task].mode]
        ready, set_up_from, waits = 0, 0, False
        for index in range(node.first_tie - 1, node.end_tie):
            number = tie_at(node, task, index)
            tie, setup = graph.ties[number], graph.terms[number].setup_in
            arrival = nodes[tie.source].end + tie.gap_in - setup
            ready = max(ready, arrival)
            if setup:
                set_up_from, waits = max(set_up_from, arrival), True
        free_at = max(nodes[node.machine_prev].end, set_up_from)
        unbroken = 0 if graph.tasks[task].pausable else mode.ticks
        finish = earliest_run(
            graph.data,
            graph.calendars[mode.calendar],
            free_at * unit,
            ready * unit,
            node.setup * unit,
            mode.ticks,
            unbroken,
        )[2]
        least = max(free_at + node.setup, ready) + node.work
        node.end = max(least, min(2 * LONGEST, in_steps(graph, finish)))
        ready = worked_until(graph, mode.machine, ready)
        if waits:
            ready = max(ready, worked_until(graph, mode.machine, set_up_from) + node.setup)
        graph.worked[task].ready = ready
        graph.worked[task].end = worked_until(graph, mode.machine, node.end)


@step
def trace_calendars(graph: Graph, tasks: Indexes) -> None:
    nodes, horizon, unit = graph.nodes, graph.horizon[0], graph.ticks_per_step
    for position in range(len(tasks) - 1, -1, -1):
        task = tasks[position]
        node, mode, rest = nodes[task], graph.modes[graph.seats[task].mode], 0
        for index in range(node.first_tie - 1, node.end_tie):
            number = tie_at(node, task, index)
            tie, setup = graph.ties[number], graph.terms[number].setup_out
            rest = max(rest, _tail_with_setup(graph, tie.target, setup) + tie.gap_out - setup)
        following = node.machine_next
        after = max(rest, _tail_with_setup(graph, following, nodes[following].setup))
        calendar, pausable = graph.calendars[mode.calendar], graph.tasks[task].pausable
        start = _back(graph, calendar, (horizon - after) * unit, mode.ticks, pausable)
        node.tail = max(node.work + after, horizon - in_steps(graph, start))
        graph.worked[task].rest = worked_tail(graph, mode.machine, rest)
        graph.worked[task].tail = worked_tail(graph, mode.machine, node.tail)


@inline
def _tail_with_setup(graph: Graph, node: int, setup: int) -> int:
    tail, horizon, unit = graph.nodes[node].tail, graph.horizon[0], graph.ticks_per_step
    if setup == 0:
        return int(tail)
    calendar = graph.calendars[graph.modes[graph.seats[node].mode].calendar]
    start = _back(graph, calendar, (horizon - tail) * unit, setup * unit, True)
    return int(horizon - in_steps(graph, start))


@inline
def _back(graph: Graph, calendar: Record, end_by: int, work: int, pausable: bool) -> int:
    """The latest start of work that must end by a moment."""
    data = graph.data
    while end_by > 0 and not calendar.always_works:
        start = setup_start_for(data, calendar, end_by, work)
        if pausable or start < 0 or work == 0:
            return start
        end_by = data.stretches[stretch_at(data, calendar, start)].end
        if start + work <= end_by:
            return start
    return end_by - work
