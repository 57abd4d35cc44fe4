"""What each ant of a generation has found."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding.workspace import Workspace
from shoploom.solver.papers.genetic.operators import copy_genes
from shoploom.solver.papers.genetic.population import Fitness, new_fitness, new_rngs, note
from shoploom.solver.runtime.arrays import Flags, Indexes, Reals
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng


@bundle
class Colony(NamedTuple):
    """Every array has a row for each ant."""

    orders: Indexes
    choices: Indexes
    fitness: Fitness
    """Of that plan, which is the ant's machine orders with the best delays so far."""
    successors: Indexes
    """The machine orders: for each operation, the next on its machine."""
    delays: Flags
    """A pool of delay matrices, a bit for each operation. The last is the child being tried."""
    delay_scores: Reals
    rngs: Rng


def new_colony(data: ProblemData, ants: int, pool: int, seed: int) -> Colony:
    orders, choices, successors = np.zeros((3, ants, len(data.ops)), np.int32)
    return Colony(
        orders=orders,
        choices=choices,
        fitness=new_fitness(data, ants),
        successors=successors,
        delays=np.zeros((ants, pool + 1, len(data.ops)), np.bool_),
        delay_scores=np.zeros((ants, pool)),
        rngs=new_rngs(seed, ants),
    )


@inline
def keep(colony: Colony, ant: int, workspace: Workspace, score: float) -> None:
    """Make the workspace's plan the ant's."""
    copy_genes(workspace.plan.order, colony.orders[ant])
    note(colony.fitness, ant, score, workspace.metrics)
