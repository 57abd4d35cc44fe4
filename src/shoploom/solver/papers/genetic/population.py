"""What is kept for each individual besides its genes."""

from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.rng import Rng

_GENE_BYTES = 512 * 2**20


class Fitness(NamedTuple):
    scores: Reals
    makespans: Reals
    """They settle equal scores."""

    def ranking(self, first: int = 0, end: int | None = None) -> Indexes:
        """The individuals of a range, counted from its start, fittest first. Ties keep order."""
        keys = self.makespans[first:end], rounded(self.scores[first:end])
        return np.lexsort(keys).astype(np.int32)


def new_fitness(size: int) -> Fitness:
    return Fitness(np.zeros(size), np.zeros(size))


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
