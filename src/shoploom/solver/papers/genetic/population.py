"""What is kept for each individual besides its genes."""

from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import FIRST_TIE, MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.timing.objective import is_better

_GENE_BYTES = 512 * 2**20


class Fitness(NamedTuple):
    scores: Reals
    ties: Reals
    """Each individual's value of `tie_metric`, which settles equal scores."""
    tie_metric: int = MAKESPAN

    def ranking(self, first: int = 0, end: int | None = None) -> Indexes:
        """The individuals of a range, counted from its start, fittest first. Ties keep order."""
        keys = self.ties[first:end], rounded(self.scores[first:end])
        return np.lexsort(keys).astype(np.int32)


def new_fitness(data: ProblemData, size: int) -> Fitness:
    return Fitness(np.zeros(size), np.zeros(size), tie_metric(data))


def tie_metric(data: ProblemData) -> int:
    """The second objective of a list, or else the makespan."""
    return FIRST_TIE if len(data.goal.later_weights) else MAKESPAN


@inline
def note(fitness: Fitness, individual: int, score: float, metrics: Reals) -> None:
    fitness.scores[individual], fitness.ties[individual] = score, metrics[fitness.tie_metric]


@inline
def is_fitter(fitness: Fitness, individual: int, score: float, metrics: Reals) -> bool:
    """Whether a score and its metrics beat those noted for an individual."""
    tie = metrics[fitness.tie_metric]
    return is_better(score, tie, fitness.scores[individual], fitness.ties[individual])


def rounded(scores: Any) -> Any:
    """Scores without the noise in their last bits."""
    mantissas, exponents = np.frexp(scores)
    return np.ldexp(np.rint(mantissas * 2.0**40), exponents - 40)


def new_rngs(seed: int, size: int) -> Rng:
    """A generator for each place in a population: `rngs[individual]`."""
    states = np.random.SeedSequence(seed % 2**64).generate_state(size, np.uint64)
    return states.astype(np.uint64).reshape(size, 1)


def affordable_size(population: int, bytes_each: int) -> int:
    """The population, or less if parents and children together would take over 512 MB."""
    return min(population, max(4, _GENE_BYTES // max(1, 2 * bytes_each)))
