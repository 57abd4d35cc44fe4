"""The pheromone of steps 2 and 3.

A node is an operation on a machine, that is an option. An arc joins two nodes that follow each
other on that machine; the first comes from a node that stands for the machine itself.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.ant_ga.colony import Colony
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, kernel

_MOST_ARCS = 1_048_573
"""A prime. In a shop with more arcs some share a cell, which keeps memory from growing square."""
_FAINTEST = 0.01
"""No trace fades below this, so that no arc is ruled out and equation 1 is never 0/0."""


@bundle
class Trail(NamedTuple):
    arcs: Reals
    nodes: Reals
    """By these an ant picks the machine of an operation that has several."""
    length_appeal: Reals
    """For each node, the heuristic factor of equation 1: its duration to the power beta."""
    alpha: float
    last_node: Indexes
    """Scratch, for each machine."""


def new_trail(data: ProblemData, alpha: float, beta: float) -> Trail:
    work = np.maximum(data.options["work"], 1)
    return Trail(
        arcs=np.ones(min(_MOST_ARCS, (len(work) + len(data.machines)) * len(work))),
        nodes=np.ones(len(work)),
        length_appeal=(work / work.max()) ** beta,
        alpha=float(alpha),
        last_node=np.zeros(len(data.machines), np.int32),
    )


def renew(data: ProblemData, trail: Trail, colony: Colony, evaporation: float) -> None:
    """Evaporate once for each ant, and let each lay a trace that halves with every rank."""
    ranking = colony.fitness.ranking()
    left = (1.0 - evaporation) ** len(ranking)
    for traces in (trail.arcs, trail.nodes):
        np.maximum(traces * left, _FAINTEST, out=traces)
    amounts = (1.0 - left) * 0.5 ** np.arange(1, len(ranking) + 1)
    for ant, amount in zip(ranking, amounts[amounts > 1e-3 * amounts[0]], strict=False):
        deposit(data, trail, colony.orders[ant], colony.choices[ant], amount)


@kernel
def deposit(
    data: ProblemData, trail: Trail, order: Indexes, choice: Indexes, amount: float
) -> None:
    for machine in range(len(data.machines)):
        trail.last_node[machine] = machine_node(trail, machine)
    for op in order:
        node, machine = choice[op], data.options[choice[op]].machine
        trail.arcs[arc(trail, trail.last_node[machine], node)] += amount
        trail.nodes[node] += amount
        trail.last_node[machine] = node


@inline
def machine_node(trail: Trail, machine: int) -> int:
    return len(trail.nodes) + machine


@inline
def arc(trail: Trail, origin: int, node: int) -> int:
    return (origin * len(trail.nodes) + node) % len(trail.arcs)


@kernel
def arc_appeal(trail: Trail, origin: int, node: int) -> float:
    """The numerator of equation 1."""
    return float(trail.arcs[arc(trail, origin, node)] ** trail.alpha * trail.length_appeal[node])


@inline
def node_appeal(trail: Trail, node: int) -> float:
    """Among machines, it is the quicker one that appeals."""
    return float(trail.nodes[node] ** trail.alpha / trail.length_appeal[node])
