"""The least time from one task's end to the start of one that waits for it."""

import math

from shoploom.solver.compiled.model import RUN, SETUP
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.search.tabu.graph import Graph, in_steps, is_task, setup_between
from shoploom.solver.timing.overlap import batch_count


@step
def set_gaps(graph: Graph, task: int) -> None:
    """The setup of a task and the gaps into it, once its mode or what precedes it has changed."""
    if not is_task(graph, task):
        return
    node, seat = graph.nodes[task], graph.seats[task]
    node.setup = setup_between(graph, graph.seats[node.machine_prev].kind, seat.kind)
    late_setup = 0 if graph.lanes[seat.machine].anticipatory else node.setup
    for arc in graph.arcs[graph.tasks[task].first_arc : graph.tasks[task].end_arc]:
        source, setup = arc.source, late_setup * arc.holds_setup
        site, work = graph.seats[source].site, graph.nodes[source].work
        gap = arc_gap(graph, arc, site, work, seat.site, node.work, setup)
        _set_gap(graph, arc.tie_out, arc.tie_in, gap, setup)
    for claim in range(seat.first_claim, node.end_tie):
        connect(graph, graph.terms[claim].lane, graph.ties[claim].source, task)


@inline
def arc_gap(
    graph: Graph, arc: Record, from_site: int, from_work: int, site: int, work: int, setup: int
) -> int:
    gap = arc.lag
    if arc.is_transported:
        gap += travel(graph, from_site if arc.site == NONE else arc.site, site)
    if arc.share < 1 and from_work > 0 and work > 0:
        return int(gap + _overlapped_start(arc.share, from_work, work, setup) - from_work)
    return int(gap + setup)


@step
def _overlapped_start(share: float, from_work: int, work: int, setup: int) -> int:
    """From the start of the source. The tightest batch is the first, or one of the last two."""
    early = (batch_count(share) - 1) * share
    first, last = share * from_work + setup, from_work - early * work
    last_but_one = early * from_work - max(0.0, early - share) * work
    return math.ceil(max(first, last, last_but_one) - 1e-6)


@inline
def travel(graph: Graph, from_site: int, site: int) -> int:
    return in_steps(graph, transport_time(graph.data, from_site, site))


@inline
def claim_on(graph: Graph, task: int, lane: int) -> int:
    """The tie by which a task is in a lane; for the outside, one that is never read."""
    if not is_task(graph, task):
        return task
    claim = graph.seats[task].first_claim
    while graph.terms[claim].lane != lane:
        claim += 1
    return int(claim)


@step
def connect(graph: Graph, lane: int, before: int, after: int) -> None:
    """Make two tasks neighbours in a lane that both have claimed."""
    left, right = claim_on(graph, before, lane), claim_on(graph, after, lane)
    graph.ties[left].target, graph.ties[right].source = after, before
    gap = setup = 0
    if is_task(graph, after):
        seat = graph.seats[after]
        setup = graph.nodes[after].setup * holds_setup(
            graph, lane, graph.terms[right].during, seat.machine
        )
        gap = setup + handover(graph, lane, before, seat.site)
    _set_gap(graph, left, right, gap, setup)


@inline
def holds_setup(graph: Graph, lane: int, during: int, machine: int) -> bool:
    if graph.lanes[lane].is_job:
        return not graph.lanes[machine].anticipatory
    return during & SETUP != 0


@inline
def handover(graph: Graph, lane: int, before: int, site: int) -> int:
    """From the end of a task until its lane is to be had at a site."""
    if not is_task(graph, before):
        return 0
    release = graph.terms[claim_on(graph, before, lane)].release
    if graph.lanes[lane].is_job:
        release += travel(graph, graph.seats[before].site, site)
    return int(release)


@inline
def release_of(graph: Graph, task: int, lane: int, during: int, work: int) -> int:
    if graph.lanes[lane].is_job:
        return int(graph.tasks[task].wait_after)
    return 0 if during & RUN else -work


@inline
def _set_gap(graph: Graph, tie_out: int, tie_in: int, gap: int, setup: int) -> None:
    graph.ties[tie_out].gap_out = graph.ties[tie_in].gap_in = gap
    graph.terms[tie_out].setup_out = graph.terms[tie_in].setup_in = setup
