"""A plan as a graph, which knows the longest paths into and out of each task.

A task waits for the one before it on its machine, and for its ties: its arcs, and its claims on
other lanes. The graph only guides the search; its plans are timed by the placement rule.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NO_KIND, RUN, SETUP, ProblemData
from shoploom.solver.constraints.links import transport_time
from shoploom.solver.constraints.overlap import batch_count
from shoploom.solver.constraints.setups import setup_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record, table
from shoploom.solver.runtime.jit import bundle, inline, step
from shoploom.solver.search.tabu.network import Network

NODE = record(indexes="end tail work setup machine_prev machine_next first_tie end_tie")
"""`tail` runs from the node's start to the end of all. The range holds its ties but the first."""

TIE = record(indexes="source target gap_in gap_out")
"""One node that a task waits for, and one that waits for it. A gap runs from end to start."""

TERMS = record(indexes="setup_in setup_out lane during release")
"""The rest of a tie: how much of each gap is a setup, and for a claim its lane, its phases, and
how long after the task's end the lane is free."""

SEAT = record(indexes="position mode machine kind site rank overlap first_claim")
"""`position` is in `Graph.order`, and `rank` in `Graph.queues`. What follows the task may start up
to `overlap` before its end."""

WORKED = record(indexes="ready end rest tail")

FINISH = record(indexes="task gap deadline tie")


@bundle
class Graph(NamedTuple):
    nodes: Records
    """The tasks, the outside, then a node for each machine that closes its lane to a ring."""
    ties: Records
    terms: Records
    seats: Records
    order: Indexes
    """A topological order of the tasks."""
    lanes: Records
    queues: Indexes
    """Each lane's tasks in sequence, between two copies of the machine's node or of the outside."""
    finishes: Records
    """The arcs to the outside."""
    worked: Records
    """With calendars: each node's paths in the working time of its machine."""
    horizon: Indexes
    """With calendars or deadlines: one value, the length from which tails count back."""
    arcs: Records
    out_arcs: Indexes
    tasks: Records
    modes: Records
    needs: Records
    alternatives: Indexes
    calendars: Records
    setups: Indexes
    setup_rows: Indexes
    data: ProblemData
    machine_count: int
    base: int
    ticks_per_step: int
    steps_per_tick: float
    has_setups: bool
    has_travel: bool
    """Whether an arc's gap depends on the modes at its ends, by transport or by overlap."""
    has_ties: bool
    """Whether any task has more than one."""
    has_claims: bool
    has_calendars: bool
    has_deadlines: bool


def new_graph(network: Network) -> Graph:
    data, count, tasks, arcs = network.data, network.count, network.tasks, network.arcs
    size, machines = count + 1 + network.machine_count, len(data.machines)
    nodes, seats = np.zeros(size, NODE), table(SEAT, size, position=NONE, mode=NONE, site=NONE)
    nodes["first_tie"][:count] = tasks["first_tie"]
    seats["first_claim"][:count] = tasks["first_claim"]
    nodes["end"][count + 1 :][:machines] = network.scale.steps(data.machines["free_at"])
    seats["kind"][count + 1 :][:machines] = data.machines["kind"]
    ties = table(TIE, tasks["end_room"][-1], source=count, target=count)
    ties["source"][arcs["tie_in"]], ties["target"][arcs["tie_out"]] = arcs["source"], arcs["target"]
    ties["gap_out"][arcs["tie_out"]] = arcs["lag"]
    last = arcs[arcs["target"] == count]
    finishes = table(
        FINISH,
        len(last),
        task=last["source"],
        gap=last["lag"],
        deadline=last["deadline"],
        tie=last["tie_out"],
    )
    return Graph(
        nodes=nodes,
        ties=ties,
        terms=np.zeros(len(ties), TERMS),
        seats=seats,
        order=np.zeros(count, np.int32),
        lanes=network.lanes.copy(),
        queues=np.zeros(network.lanes["last"][-1] + 1, np.int32),
        finishes=finishes,
        worked=np.zeros(size if len(data.stretches) else 0, WORKED),
        horizon=np.zeros(32, np.int32),
        arcs=arcs.copy(),
        out_arcs=network.out_arcs,
        tasks=tasks,
        modes=network.modes,
        needs=network.needs,
        alternatives=network.alternatives,
        calendars=network.calendars,
        setups=network.setups,
        setup_rows=network.setup_rows,
        data=data,
        machine_count=network.machine_count,
        base=network.base,
        ticks_per_step=network.scale.ticks_per_step,
        steps_per_tick=1.0 / network.scale.ticks_per_step,
        has_setups=len(data.kinds) > 1,
        has_travel=bool(
            (data.default_transport != NONE and len(network.modes) > count)
            or data.ops["overlaps"].any()
        ),
        has_ties=len(ties) > count + 1,
        has_claims=len(network.needs) > 0,
        has_calendars=len(data.stretches) > 0,
        has_deadlines=bool((last["deadline"] != NONE).any()),
    )


@inline
def in_steps(graph: Graph, ticks: float) -> int:
    return math.floor(ticks * graph.steps_per_tick + 0.5)


@inline
def setup_between(graph: Graph, from_kind: int, to_kind: int) -> int:
    if len(graph.setup_rows):
        return int(graph.setups[graph.setup_rows[from_kind] + to_kind]) if to_kind != NO_KIND else 0
    return in_steps(graph, setup_time(graph.data, from_kind, to_kind))


@inline
def is_task(graph: Graph, node: int) -> bool:
    return node < len(graph.order)


@inline
def ring_of(graph: Graph, lane: int) -> int:
    return len(graph.order) + 1 + lane


@inline
def tie_at(node: Record, task: int, index: int) -> int:
    """For a loop over all of a task's ties, which begins one before `first_tie`."""
    return task if index < node.first_tie else index


@inline
def join(graph: Graph, before: int, after: int) -> None:
    graph.nodes[before].machine_next, graph.nodes[after].machine_prev = after, before


@inline
def set_mode(graph: Graph, task: int, index: int) -> None:
    seat, mode = graph.seats[task], graph.modes[index]
    seat.mode, seat.machine, seat.kind, seat.site = index, mode.machine, mode.kind, mode.site
    graph.nodes[task].work = mode.work
    seat.overlap = mode.work * graph.tasks[task].lets_go_early


# The least time from one task's end to the start of one that waits for it.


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


# Taking a place in the lane of a tool, a person or an open job, and giving it up.


@inline
def rank_in(graph: Graph, lane: int, task: int) -> int:
    """A queue is in topological order, so it can be searched by position."""
    low, high = graph.lanes[lane].first, graph.lanes[lane].last - 1
    if not is_task(graph, task):
        return int(low)
    while low < high:
        middle = (low + high) >> 1
        if graph.seats[graph.queues[middle]].position < graph.seats[task].position:
            low = middle + 1
        else:
            high = middle
    return int(low)


@step
def claim(graph: Graph, task: int, need: Record, lane: int, rank: int) -> None:
    """Put a task, whose mode is set, at a rank of a lane's queue."""
    node, queues, row = graph.nodes[task], graph.queues, graph.lanes[lane]
    terms = graph.terms[node.end_tie]
    terms.lane, terms.during = lane, need.during
    terms.release = release_of(graph, task, lane, need.during, node.work)
    node.end_tie += 1
    row.last += 1
    for hole in range(row.last, rank, -1):
        queues[hole] = queues[hole - 1]
    queues[rank] = task
    connect(graph, lane, queues[rank - 1], task)
    connect(graph, lane, task, queues[rank + 1])


@step
def drop_claims(graph: Graph, task: int) -> None:
    node, queues, first = graph.nodes[task], graph.queues, graph.seats[task].first_claim
    for index in range(first, node.end_tie):
        lane = graph.terms[index].lane
        for hole in range(rank_in(graph, lane, task), graph.lanes[lane].last):
            queues[hole] = queues[hole + 1]
        graph.lanes[lane].last -= 1
        connect(graph, lane, graph.ties[index].source, graph.ties[index].target)
    node.end_tie = first


@inline
def has_claimed(graph: Graph, task: int, lane: int) -> bool:
    found = False
    for index in range(graph.seats[task].first_claim, graph.nodes[task].end_tie):
        found |= graph.terms[index].lane == lane
    return found
