"""The longest paths into and out of each task, and what they prove about cycles."""

from shoploom.domain.ticks import FOREVER
from shoploom.solver.constraints.calendars import (
    earliest_run,
    setup_start_for,
    stretch_at,
    worked_by,
)
from shoploom.solver.runtime.arrays import NONE, Indexes, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.graph import Graph, in_steps, is_task, ring_of, tie_at
from shoploom.solver.search.tabu.network import LONGEST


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


# Longest paths where machines have calendars. Ends follow the calendars forward from 0, and tails
# follow them back from `Graph.horizon`. Both are also kept in the working time of the task's
# machine. There a night costs nothing, so moves are estimated just as without calendars, and an
# estimate under the horizon can be met.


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
    calendar = graph.calendars[mode.calendar]
    unbroken = 0 if graph.tasks[task].pausable else mode.ticks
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


# The horizon is the length to beat. Deadlines and calendars count back from it.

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
