"""The moves of one step, each scored by the longest path through what it changes.

Moves within a machine are N7 of Zhang, Li, Guan and Rao, with the estimate of Balas and
Vazacopoulos. Moves between machines follow Mastrolilli and Gambardella.
"""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import below
from shoploom.solver.search.tabu.graph import Graph, setup_between, travel
from shoploom.solver.search.tabu.paths import end_of, ready_of, rest_of, tail_of
from shoploom.solver.search.tabu.shifts import worked_tail, worked_until
from shoploom.solver.search.tabu.state import Tabu, arc

_REACH = 12
"""The most places by which an operation moves on its machine."""


@inline
def scan_block(data: ProblemData, tabu: Tabu, status: Record, first: int, last: int) -> None:
    """Consider reordering the critical block between two ranks of a queue."""
    graph = tabu.graph
    head, foot = graph.nodes[graph.queues[first]], graph.nodes[graph.queues[last]]
    # Nothing is gained at the front of a block that starts at 0, or at the back of the last.
    try_front = graph.has_gaps or head.end > head.work
    try_back = graph.has_gaps or foot.tail > foot.work
    for low in range(first, last):
        at_front = low == first and try_front
        highest = min(last, low + _REACH)
        lowest = low + 1 if at_front or graph.has_gaps else last + (not try_back)
        for high in range(lowest, highest + 1):
            for forward in range(1 + (high > low + 1)):
                _consider_shift(data, tabu, status, low, high, forward == 0)


@inline
def _may_follow(graph: Graph, op: int, other: int) -> bool:
    """Whether `op` can go after `other`: surely no path leads there from its job's next step."""
    successor = graph.nodes[op].job_next
    source, target = graph.nodes[successor], graph.nodes[other]
    return bool(
        (successor != other)
        & (
            (target.tail > source.tail - source.work)
            | (target.end - target.work < source.end)
            | (graph.seats[other].position < graph.seats[successor].position)
            | (successor >= len(graph.order))
        )
    )


@inline
def _may_precede(graph: Graph, op: int, other: int) -> bool:
    predecessor = graph.nodes[op].job_prev
    source, target = graph.nodes[other], graph.nodes[predecessor]
    return bool(
        (predecessor != other)
        & (
            (source.end > target.end - target.work)
            | (source.tail - source.work < target.tail)
            | (graph.seats[other].position > graph.seats[predecessor].position)
        )
    )


@inline
def _consider_shift(
    data: ProblemData, tabu: Tabu, status: Record, low: int, high: int, forward: bool
) -> None:
    """Moving the operation at rank `low` after that at `high`, or the latter before the former."""
    graph = tabu.graph
    nodes, queues = graph.nodes, graph.queues
    op = queues[low] if forward else queues[high]
    if not (
        _may_follow(graph, op, queues[high]) if forward else _may_precede(graph, op, queues[low])
    ):
        return
    previous = queues[low - 1]
    end, estimate = end_of(graph, previous), 0
    for rank in range(low, high + 1):
        if forward:
            current = queues[rank + 1] if rank < high else op
        else:
            current = queues[rank - 1] if rank > low else op
        node, ready = nodes[current], ready_of(graph, current)
        if graph.has_gaps:
            setup = setup_between(
                data, graph, graph.seats[previous].kind, graph.seats[current].kind
            )
            end += setup
            if not data.machines[graph.seats[op].machine].anticipatory:
                ready += setup - node.machine_gap
        end = max(end, ready) + node.work
        estimate = max(estimate, end + rest_of(graph, current))
        previous = current
    following = queues[high + 1]
    if graph.has_gaps and following < len(data.ops):
        end += setup_between(data, graph, graph.seats[previous].kind, graph.seats[following].kind)
    estimate = max(estimate, end + tail_of(graph, following))
    if estimate > status.estimate:
        return
    is_banned = False
    for rank in range(low, high):
        reversed_arc = arc(queues[rank + 1], op) if forward else arc(op, queues[rank])
        is_banned |= tabu.arc_banned_until[reversed_arc] > status.step
    before = queues[high] if forward else queues[low - 1]
    is_banned &= estimate >= status.best
    _weigh(tabu, status, estimate, is_banned, op, graph.seats[op].option, before)


@inline
def scan_other_machines(data: ProblemData, tabu: Tabu, status: Record, op: int) -> None:
    graph = tabu.graph
    nodes, seats, queues = graph.nodes, graph.seats, graph.queues
    node = nodes[op]
    successor = nodes[node.job_next]
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        if option == seats[op].option:
            continue
        chosen, work = data.options[option], graph.option_work[option]
        ready = nodes[node.job_prev].end + node.job_gap
        rest = successor.tail + successor.job_gap
        if graph.has_gaps:
            ready = nodes[node.job_prev].end + travel(
                data, graph, op, seats[node.job_prev].site, chosen.site
            )
            if node.job_next < len(data.ops):
                site = seats[node.job_next].site
                rest += travel(data, graph, node.job_next, chosen.site, site)
                rest -= travel(data, graph, node.job_next, seats[op].site, site)
        arrival, machine = ready, data.machines[chosen.machine]
        if graph.has_calendars:
            ready = worked_until(data, graph, machine, ready)
            rest = worked_tail(data, graph, machine, rest)
        extra = ((work - node.work) * status.work_bias) >> 3
        if ready + work + rest + extra > status.estimate:
            continue
        is_banned = tabu.option_banned_until[option] > status.step
        last = graph.queue_last[chosen.machine]
        for rank in range(_first_ending_after(graph, chosen.machine, arrival), last + 1):
            before, after = queues[rank - 1], queues[rank]
            start, tail = max(ready, end_of(graph, before)), tail_of(graph, after)
            if start + work + rest + extra > status.estimate:
                break
            if graph.has_gaps:
                setup = setup_between(data, graph, seats[before].kind, chosen.kind)
                setup_from = end_of(graph, before) if machine.anticipatory else start
                start = max(start, setup_from + setup)
                if rank < last:
                    tail += setup_between(data, graph, chosen.kind, seats[after].kind)
            estimate = start + work + max(tail, rest) + extra
            if estimate <= status.estimate and _fits_between(graph, status, op, before, after):
                is_barred = is_banned and estimate - extra >= status.best
                _weigh(tabu, status, estimate, is_barred, op, option, before)
            if tail <= rest:
                break


@inline
def _first_ending_after(graph: Graph, machine: int, moment: int) -> int:
    low = graph.queue_first[machine] + 1
    count = graph.queue_last[machine] - low
    while count > 1:
        half = count >> 1
        low += half * (graph.nodes[graph.queues[low + half - 1]].end <= moment)
        count -= half
    return int(low + (count > 0 and graph.nodes[graph.queues[low]].end <= moment))


@inline
def _fits_between(graph: Graph, status: Record, op: int, before: int, after: int) -> bool:
    count = len(graph.order)
    # Options of zero length share a private machine, on which the operation may be already.
    if before == op:
        return False
    if before < count and (
        graph.seats[before].position >= status.end or not _may_follow(graph, op, before)
    ):
        return False
    return after >= count or (
        graph.seats[after].position >= status.first and _may_precede(graph, op, after)
    )


@inline
def _weigh(
    tabu: Tabu, status: Record, estimate: int, is_banned: bool, op: int, option: int, before: int
) -> None:
    """Keep the best move, and a random banned one in case all are. Ties are drawn evenly."""
    if is_banned:
        status.fallbacks += 1
        if status.ties == 0 and below(tabu.rng, status.fallbacks) == 0:
            status.op, status.option, status.before = op, option, before
        return
    status.ties = 1 if estimate < status.estimate else status.ties + 1
    status.estimate = estimate
    if status.ties == 1 or below(tabu.rng, status.ties) == 0:
        status.op, status.option, status.before = op, option, before
