"""Moves that give a critical task a place in any mode, scored by the longest path through it.

On one machine they follow Mastrolilli and Gambardella. A task with claims leaves all its lanes and
enters them again at once, as with Dauzère-Pérès, Roux and Lasserre.
"""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.calendars import start_in_own_hours, worked_tail, worked_until
from shoploom.solver.search.tabu.gaps import arc_gap
from shoploom.solver.search.tabu.graph import Graph, setup_between
from shoploom.solver.search.tabu.lifting import lift, put_back
from shoploom.solver.search.tabu.needs import scan_needs
from shoploom.solver.search.tabu.paths import end_of, tail_of
from shoploom.solver.search.tabu.places import before_rank, first_ending_after, fits_between
from shoploom.solver.search.tabu.state import Tabu, weigh


@inline
def scan_modes(tabu: Tabu, status: Record, task: int) -> None:
    graph = tabu.graph
    index, end = graph.tasks[task].first_mode, graph.tasks[task].end_mode
    is_lifted = graph.has_claims and graph.tasks[task].may_claim
    if end - index == 1 and not (is_lifted and _has_tight_claim(graph, task)):
        return
    retimed = lift(tabu, status, task) if is_lifted else 0
    ready, rest = _by_arcs(graph, task)
    while index < end:
        mode = graph.modes[index]
        if index == graph.seats[task].mode and not is_lifted:
            index += 1
            continue
        if graph.has_travel:
            ready, rest = _by_arcs_in_mode(graph, task, mode)
        has_room = _scan_machine(tabu, status, task, index, ready, rest, is_lifted)
        # If there is no room for this mode, there is none for the slower ones on its machine.
        index = index + 1 if has_room else mode.next_machine
    if is_lifted:
        put_back(tabu, task, retimed)


@inline
def _has_tight_claim(graph: Graph, task: int) -> bool:
    """Whether a longest path through the task may come or go by a lane that it has claimed."""
    nodes, node, is_tight = graph.nodes, graph.nodes[task], graph.has_calendars
    for index in range(graph.seats[task].first_claim, node.end_tie):
        tie = graph.ties[index]
        is_tight |= nodes[tie.source].end + tie.gap_in == node.end - node.work
        is_tight |= nodes[tie.target].tail + tie.gap_out == node.tail - node.work
    return is_tight


@inline
def _by_arcs(graph: Graph, task: int) -> tuple[int, int]:
    """When its arcs let a task's setup start, and the longest path from its end through them."""
    nodes, tie = graph.nodes, graph.ties[task]
    ready = nodes[tie.source].end + tie.gap_in
    rest = nodes[tie.target].tail + tie.gap_out
    if graph.has_setups:
        ready -= graph.terms[task].setup_in
    if graph.has_ties:
        for index in range(nodes[task].first_tie, graph.seats[task].first_claim):
            tie = graph.ties[index]
            ready = max(ready, nodes[tie.source].end + tie.gap_in - graph.terms[index].setup_in)
            rest = max(rest, nodes[tie.target].tail + tie.gap_out)
    return ready, rest


@step
def _by_arcs_in_mode(graph: Graph, task: int, mode: Record) -> tuple[int, int]:
    nodes, seats, row = graph.nodes, graph.seats, graph.tasks[task]
    ready = rest = 0
    for index in range(row.first_arc, row.end_arc):
        arc = graph.arcs[index]
        source = nodes[arc.source]
        gap = arc_gap(graph, arc, seats[arc.source].site, source.work, mode.site, mode.work, 0)
        ready = max(ready, source.end + gap)
    for index in range(row.first_out, row.end_out):
        arc = graph.arcs[graph.out_arcs[index]]
        target, gap = nodes[arc.target], graph.ties[arc.tie_out].gap_out
        if arc.holds_setup:
            site, setup = seats[arc.target].site, graph.terms[arc.tie_out].setup_out
            gap = arc_gap(graph, arc, mode.site, mode.work, site, target.work, setup)
        rest = max(rest, target.tail + gap)
    return ready, rest


@inline
def _scan_machine(
    tabu: Tabu, status: Record, task: int, index: int, arrival: int, rest: int, is_lifted: bool
) -> bool:
    """Whether the machine has a place that is as good as the best move so far."""
    graph = tabu.graph
    mode, seats = graph.modes[index], graph.seats
    machine, lane = mode.machine, graph.lanes[mode.machine]
    ready, rest = worked_until(graph, machine, arrival), worked_tail(graph, machine, rest)
    extra = ((mode.work - graph.nodes[task].work) * status.work_bias) >> 3
    work, has_room = mode.work + extra, False
    if ready + work + rest > status.estimate:
        return False
    for rank in range(first_ending_after(graph, machine, arrival), lane.last + 1):
        before, after = before_rank(graph, task, rank), graph.queues[rank]
        if after == task:
            continue
        start, tail, setup = max(ready, end_of(graph, before)), tail_of(graph, after), 0
        if start + work + rest > status.estimate:
            break
        if graph.has_setups:
            setup = setup_between(graph, seats[before].kind, mode.kind)
            start = max(start, setup + (end_of(graph, before) if lane.anticipatory else start))
            if rank < lane.last:
                tail += setup_between(graph, mode.kind, seats[after].kind)
        estimate = start_in_own_hours(graph, task, index, start) + work + max(tail, rest)
        if estimate <= status.estimate and fits_between(graph, status, task, before, after):
            has_room = True
            if is_lifted:
                place = tabu.trial[0]
                place.lane, place.before, place.after = machine, before, after
                scan_needs(tabu, status, task, index, start, max(tail, rest), setup, extra)
            else:
                is_banned = tabu.mode_banned_until[index] > status.step
                is_banned &= estimate - extra >= status.best
                weigh(tabu, status, estimate, is_banned, task, index, before)
        if tail <= rest:
            break
    return has_room
