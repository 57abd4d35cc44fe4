"""A plan as a disjunctive graph, which knows the longest paths into and out of each operation.

The graph only guides the search; its plans are timed by the placement rule like any other. So it
can count in 32-bit steps, which are exact unless the shop's times span nine digits.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.pairs import setup_time, transport_time
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing.plan import Plan

LONGEST = 2**29
"""In steps: no plan that fits the calendars is longer."""

NODE = np.dtype(
    [(name, np.int32) for name in ("end", "tail", "work", "machine_gap", "job_gap")]
    + [(name, np.uint32) for name in ("machine_prev", "machine_next", "job_prev", "job_next")],
    align=True,
)
"""`tail` runs from the node's start to the end of all. A gap lies on the arc into the node."""

SEAT = np.dtype(
    [(name, np.int32) for name in ("position", "option", "machine", "kind", "site", "rank")],
    align=True,
)
"""`position` is in `Graph.order`, and `rank` in `Graph.queues`."""

WORKED = record(indexes="ready end rest tail")


class Graph(NamedTuple):
    nodes: Records
    """The operations, then a node for each machine and each job that closes its lane to a ring."""
    seats: Records
    order: Records
    """A topological order of the operations."""
    queues: Records
    """Each machine's operations in sequence, between two copies of the machine's own node."""
    queue_first: Indexes
    queue_last: Indexes
    option_work: Indexes
    worked: Records
    """With calendars: each node's paths in the working time of its machine."""
    horizon: Indexes
    """With calendars: one value, the makespan from which tails count back."""
    ticks_per_step: int
    steps_per_tick: float
    has_gaps: bool
    has_calendars: bool


def new_graph(data: ProblemData, ticks_per_step: int) -> Graph:
    ops, machines = len(data.ops), len(data.machines)
    nodes = np.zeros(ops + machines + len(data.jobs), NODE)
    seats = np.zeros(len(nodes), SEAT)
    rings = np.concatenate([data.machines["free_at"], data.jobs["leaves_at"]])
    nodes["end"][ops:] = rings // ticks_per_step
    seats["position"] = NONE
    seats["kind"][ops : ops + machines] = data.machines["kind"]
    seats["site"][ops + machines :] = data.jobs["site"]
    nodes["job_prev"][:ops], nodes["job_next"][:ops] = np.arange(ops) - 1, np.arange(ops) + 1
    job_nodes = ops + machines + np.arange(len(data.jobs))
    nodes["job_prev"][data.jobs["first_op"]] = job_nodes
    nodes["job_next"][data.jobs["end_op"] - 1] = job_nodes
    room = np.bincount(data.options["machine"], minlength=machines) + 2
    queue_first = (np.cumsum(room) - room).astype(np.int32)
    return Graph(
        nodes=nodes,
        seats=seats,
        order=np.zeros(ops, np.uint32),
        queues=np.zeros(room.sum(), np.uint32),
        queue_first=queue_first,
        queue_last=queue_first.copy(),
        option_work=(-(-data.options["work"] // ticks_per_step)).astype(np.int32),
        worked=np.zeros(len(nodes) if len(data.stretches) else 0, WORKED),
        horizon=np.zeros(1, np.int32),
        ticks_per_step=ticks_per_step,
        steps_per_tick=1.0 / ticks_per_step,
        has_gaps=len(data.kinds) > 1 or data.default_transport != NONE,
        has_calendars=len(data.stretches) > 0,
    )


@inline
def in_steps(graph: Graph, ticks: int) -> int:
    return math.floor(ticks * graph.steps_per_tick + 0.5)


@inline
def setup_between(data: ProblemData, graph: Graph, from_kind: int, to_kind: int) -> int:
    return in_steps(graph, setup_time(data, from_kind, to_kind))


@inline
def travel(data: ProblemData, graph: Graph, op: int, from_site: int, to_site: int) -> int:
    """The wait and transport between an operation and the one before it in its job."""
    before = graph.nodes[op].job_prev
    ticks = transport_time(data, from_site, to_site)
    if before < len(data.ops):
        return in_steps(graph, ticks + data.ops[before].wait_after)
    job = data.jobs[data.ops[op].job]
    return in_steps(graph, max(ticks, job.ready_at - job.leaves_at))


@inline
def set_gaps(data: ProblemData, graph: Graph, op: int) -> None:
    if op < len(data.ops):
        node, seat = graph.nodes[op], graph.seats[op]
        node.machine_gap = setup_between(
            data, graph, graph.seats[node.machine_prev].kind, seat.kind
        )
        node.job_gap = travel(data, graph, op, graph.seats[node.job_prev].site, seat.site)
        if not data.machines[seat.machine].anticipatory:
            node.job_gap += node.machine_gap


@inline
def set_option(data: ProblemData, graph: Graph, op: int, option: int) -> None:
    seat, chosen = graph.seats[op], data.options[option]
    seat.option, seat.machine = option, chosen.machine
    seat.kind, seat.site = chosen.kind, chosen.site
    graph.nodes[op].work = graph.option_work[option]


@inline
def join(graph: Graph, before: int, after: int) -> None:
    graph.nodes[before].machine_next, graph.nodes[after].machine_prev = after, before


@inline
def link_all(data: ProblemData, graph: Graph, plan: Plan) -> None:
    queues, last = graph.queues, graph.queue_last
    for machine in range(len(data.machines)):
        last[machine] = graph.queue_first[machine] + 1
        queues[last[machine] - 1] = len(data.ops) + machine
    for position in range(len(plan.order)):
        op = graph.order[position] = plan.order[position]
        set_option(data, graph, op, plan.choice[op])
        seat = graph.seats[op]
        seat.position, seat.rank = position, last[seat.machine]
        queues[seat.rank] = op
        last[seat.machine] += 1
        join(graph, queues[seat.rank - 1], op)
        set_gaps(data, graph, op)
    for machine in range(len(data.machines)):
        queues[last[machine]] = len(data.ops) + machine
        join(graph, queues[last[machine] - 1], queues[last[machine]])
