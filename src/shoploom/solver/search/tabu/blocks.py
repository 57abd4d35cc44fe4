"""Moves within a critical block of one machine, each scored by the longest path that it changes.

They are N7 of Zhang, Li, Guan and Rao, with the estimate of Balas and Vazacopoulos.
"""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.tabu.calendars import start_in_own_hours
from shoploom.solver.search.tabu.graph import is_task, setup_between
from shoploom.solver.search.tabu.paths import (
    end_of,
    may_follow,
    may_precede,
    ready_of,
    rest_of,
    tail_of,
)
from shoploom.solver.search.tabu.state import Tabu, pair, weigh

_REACH = 12
"""The most places by which a task moves on its machine."""


@inline
def scan_block(tabu: Tabu, status: Record, first: int, last: int) -> None:
    """Consider reordering the critical block between two ranks of a queue."""
    graph = tabu.graph
    head, foot = graph.nodes[graph.queues[first]], graph.nodes[graph.queues[last]]
    # Nothing is gained at the front of a block that starts at 0, or at the back of the last.
    try_front = graph.has_setups or head.end > head.work
    try_back = graph.has_setups or foot.tail > foot.work
    for low in range(first, last):
        at_front = low == first and try_front
        highest = min(last, low + _REACH)
        lowest = low + 1 if at_front or graph.has_setups else last + (not try_back)
        for high in range(lowest, highest + 1):
            for backward in range(1 + (high > low + 1)):
                _consider(tabu, status, low, high, backward == 0)


@inline
def _consider(tabu: Tabu, status: Record, low: int, high: int, forward: bool) -> None:
    """Moving the task at rank `low` after that at `high`, or the latter before the former."""
    graph = tabu.graph
    nodes, seats, queues = graph.nodes, graph.seats, graph.queues
    task = queues[low] if forward else queues[high]
    if forward:
        if not may_follow(graph, task, queues[high], nodes[task].end_tie):
            return
    elif not may_precede(graph, task, queues[low], nodes[task].end_tie):
        return
    previous = queues[low - 1]
    end, estimate = end_of(graph, previous), 0
    for rank in range(low, high + 1):
        if forward:
            current = queues[rank + 1] if rank < high else task
        else:
            current = queues[rank - 1] if rank > low else task
        node, ready = nodes[current], ready_of(graph, current)
        if graph.has_setups:
            setup = setup_between(graph, seats[previous].kind, seats[current].kind)
            end += setup
            if not graph.lanes[seats[task].machine].anticipatory:
                ready += setup - node.setup
        end = start_in_own_hours(graph, current, seats[current].mode, max(end, ready)) + node.work
        estimate = max(estimate, end + rest_of(graph, current))
        previous = current
    following = queues[high + 1]
    if graph.has_setups and is_task(graph, following):
        end += setup_between(graph, seats[previous].kind, seats[following].kind)
    estimate = max(estimate, end + tail_of(graph, following))
    if estimate > status.estimate:
        return
    is_banned = False
    for rank in range(low, high):
        reversed_pair = pair(queues[rank + 1], task) if forward else pair(task, queues[rank])
        is_banned |= tabu.pair_banned_until[reversed_pair] > status.step
    before = queues[high] if forward else queues[low - 1]
    weigh(
        tabu,
        status,
        estimate,
        is_banned & (estimate >= status.best),
        task,
        seats[task].mode,
        before,
    )
