"""A plan as a graph, which knows the longest paths into and out of each task.

A task waits for the one before it on its machine, and for its ties: its arcs, and its claims on
other lanes. The graph only guides the search; its plans are timed by the placement rule.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NO_KIND, ProblemData
from shoploom.solver.compiled.pairs import setup_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record, table
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline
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
    nodes["first_tie"][:count], seats["first_claim"][:count] = (
        tasks["first_tie"],
        tasks["first_claim"],
    )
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
