"""Longest paths where machines have calendars.

Ends follow the calendars forward from 0, and tails follow them back from `Graph.horizon`. Both
are also kept in the working time of the task's machine. There a night costs nothing, so moves are
estimated just as without calendars, and an estimate under the horizon can be met.
"""

from shoploom.domain.ticks import FOREVER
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


@inline
def start_in_own_hours(graph: Graph, task: int, index: int, start: int) -> int:
    """In its machine's working time: a start that gives a task's true end, once its work is added.

    That is later than `start` where it waits for people, or for a stretch that is long enough.
    """
    if not graph.has_calendars:
        return start
    mode = graph.modes[index]
    if graph.tasks[task].pausable and mode.calendar == graph.lanes[mode.machine].calendar:
        return start
    return max(start, _end_in_own_hours(graph, task, mode, start) - mode.work)


@step
def _end_in_own_hours(graph: Graph, task: int, mode: Record, start: int) -> int:
    calendar = graph.calendars[graph.lanes[mode.machine].calendar]
    moment = worked = start * graph.ticks_per_step
    if not calendar.always_works:
        stretches, index = graph.data.stretches, stretch_at(graph.data, calendar, worked)
        while stretches[index].end < FOREVER and stretches[index + 1].worked_before <= worked:
            index += 1
        moment = stretches[index].start + worked - stretches[index].worked_before
    return worked_until(graph, mode.machine, _end_from(graph, task, mode, moment, moment, 0))


@inline
def _end_from(graph: Graph, task: int, mode: Record, free_at: int, ready: int, setup: int) -> int:
    """In steps, from times in ticks."""
    calendar, unbroken = (
        graph.calendars[mode.calendar],
        0 if graph.tasks[task].pausable else mode.ticks,
    )
    end = earliest_run(graph.data, calendar, free_at, ready, setup, mode.ticks, unbroken)[2]
    return min(2 * LONGEST, in_steps(graph, end))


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
        end = _end_from(graph, task, mode, free_at * unit, ready * unit, node.setup * unit)
        node.end = max(end, max(free_at + node.setup, ready) + node.work)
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
