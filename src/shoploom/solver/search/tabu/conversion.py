"""From a plan to the graph, and back."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.stock import take_material
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Ticks
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.search.tabu.graph import (
    Graph,
    claim,
    handover,
    has_claimed,
    holds_setup,
    join,
    ring_of,
    set_gaps,
    set_mode,
)
from shoploom.solver.search.tabu.network import Network
from shoploom.solver.search.tabu.paths import (
    FAR,
    length_without_deadlines,
    set_horizon,
    update_ends,
)
from shoploom.solver.timing.plan import Plan, in_time_order, time_plan


class Sequence(NamedTuple):
    """A plan in the graph's terms."""

    order: Indexes
    """Of the tasks."""
    modes: Indexes


def sequence_of(network: Network, plan: Plan, timing: Timing) -> Sequence:
    data, bookings = network.data, network.bookings
    time_plan(data, timing, plan)
    order = in_time_order(data, timing).order
    modes, booked = network.mode_of_option[plan.choice], np.arange(len(bookings))
    places = np.searchsorted(timing.slots["start"][order], bookings["start"])
    return Sequence(
        np.insert(order, places, len(order) + booked),
        np.append(modes, len(data.options) + booked).astype(np.int32),
    )


def plan_of(network: Network, sequence: Sequence) -> Plan:
    data, count = network.data, len(network.data.ops)
    order = sequence.order[sequence.order < count]
    plan = Plan(order, network.modes["option"][sequence.modes[:count]])
    if data.ops["waits_briefly"].any():
        # The graph knows no greatest lags. The rule keeps them, and needs their arcs in the order.
        sort_by_rank(data, new_frontier(data), np.argsort(order).astype(np.float64), order)
        return plan._replace(fills_gaps=True)
    return plan


def load(
    network: Network, graph: Graph, sequence: Sequence, timing: Timing, forgives: bool
) -> tuple[int, int]:
    """Gives the time past deadlines and the length, and leaves the graph's order sorted by start.

    With `forgives`, whatever misses its deadline need only be no later than it is.
    """
    data, arcs = network.data, network.arcs
    if len(data.uses):
        # Each operation keeps the delivery that it has now, so that no order can run short.
        earliest, held = data.ops["not_before"].copy(), network.floors != NONE
        timing.taken[:] = 0
        _wait_for_material(data, timing, sequence.order[sequence.order < len(earliest)], earliest)
        graph.arcs["lag"][network.floors[held]] = network.scale.steps(earliest[held])
    graph.finishes["deadline"] = arcs["deadline"][len(arcs) - len(graph.finishes) :]
    overdue, length = _link_all(graph, sequence.order, sequence.modes, forgives)
    order, starts = graph.order, graph.nodes["end"] - graph.nodes["work"]
    order[:] = order[np.argsort(starts[order], kind="stable")]
    graph.seats["position"][order] = np.arange(len(order))
    return overdue, length


@kernel
def _wait_for_material(data: ProblemData, timing: Timing, order: Indexes, earliest: Ticks) -> None:
    for op in order:
        earliest[op] = max(earliest[op], take_material(data, timing, op))


@kernel
def _link_all(graph: Graph, order: Indexes, modes: Indexes, forgives: bool) -> tuple[int, int]:
    for index in range(len(graph.lanes)):
        lane = graph.lanes[index]
        edge = ring_of(graph, index) if index < graph.machine_count else len(order)
        lane.last = lane.first + 1
        graph.queues[lane.first] = graph.queues[lane.last] = edge
        join(graph, edge, edge)
    for position in range(len(order)):
        _append(graph, order[position], position, modes[order[position]])
    overdue, length = 0, length_without_deadlines(graph)
    for finish in graph.finishes:
        late = graph.nodes[finish.task].end - finish.deadline
        if finish.deadline != NONE and late > 0:
            overdue += late
            finish.deadline += late * forgives
    set_horizon(graph, FAR if overdue and not forgives else length - 1)
    return overdue, length


@inline
def _append(graph: Graph, task: int, position: int, index: int) -> None:
    node, seat, queues = graph.nodes[task], graph.seats[task], graph.queues
    # In a large shop, most of the time would go on reading again what has not changed.
    is_new = seat.mode != index
    if is_new:
        set_mode(graph, task, index)
    lane = graph.lanes[seat.machine]
    graph.order[position], seat.position, seat.rank = task, position, lane.last
    queues[lane.last], queues[lane.last + 1] = task, queues[lane.first]
    lane.last += 1
    join(graph, queues[seat.rank - 1], task)
    join(graph, task, queues[lane.first])
    node.end_tie = seat.first_claim
    if is_new or graph.has_setups or graph.has_travel or len(graph.data.uses):
        set_gaps(graph, task)
    mode = graph.modes[index]
    for number in range(1 + (mode.end_need - mode.first_need if graph.has_claims else 0)):
        if number:
            need = graph.needs[mode.first_need + number - 1]
            chosen = _soonest_lane(graph, task, need)
            claim(graph, task, need, chosen, graph.lanes[chosen].last)
        update_ends(graph, graph.order[position : position + 1])


@step
def _soonest_lane(graph: Graph, task: int, need: Record) -> int:
    """Of the lanes that are free in time, the first; or else the one that is free soonest."""
    node, seat = graph.nodes[task], graph.seats[task]
    chosen, soonest = NONE, 0
    for lane in graph.alternatives[need.first_lane : need.end_lane]:
        before = graph.queues[graph.lanes[lane].last - 1]
        start = graph.nodes[before].end + handover(graph, lane, before, seat.site)
        start += node.setup * holds_setup(graph, lane, need.during, seat.machine)
        start = max(start, node.end - node.work)
        if (chosen == NONE or start < soonest) and not has_claimed(graph, task, lane):
            chosen, soonest = lane, start
    return chosen
