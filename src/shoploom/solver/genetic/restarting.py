"""A ranked population of integer chromosomes, which is drawn afresh when it has stagnated."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import Indexes
from shoploom.solver.genetic.generational import Batch, Generational
from shoploom.solver.genetic.population import Fitness, affordable_size, new_fitness, new_rngs
from shoploom.solver.plan import Candidate, Plan
from shoploom.solver.rng import Rng
from shoploom.solver.search import Context


class Generation(NamedTuple):
    """What a kernel needs to make children."""

    parents: Indexes
    ranking: Indexes
    """Of the parents, fittest first."""
    children: Indexes
    fitness: Fitness
    """Of the children."""
    rngs: Rng
    cloned: int
    """The first so many children are copies of the fittest parents."""
    competing: int
    """How many of the fittest may breed; none for a first generation."""


class Restarting(Generational):
    def __init__(self, context: Context, length: int, elite: float) -> None:
        options = context.options
        super().__init__(context, options.generations)
        self.size = affordable_size(options.population, 4 * length)
        self.cloned = min(self.size - 1, max(1, round(elite * self.size)))
        self.competing = max(2, round(options.competing * self.size))
        self.parents, self.children = np.zeros((2, self.size, length), np.int32)
        self.fitness, self.rngs = new_fitness(self.size), new_rngs(context.seed, self.size)
        self.record, self.record_at = np.inf, 0
        """The best score since the last restart, and the generation that set it."""

    @abstractmethod
    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        """Make and score a range of children."""

    @abstractmethod
    def encode(self, plan: Plan) -> Indexes: ...

    @abstractmethod
    def decode(self, genes: Indexes) -> Candidate: ...

    def populate(self) -> Iterator[Batch]:
        given = self.context.given[: self.size]
        for index, candidate in enumerate(given):
            self.parents[index] = self.encode(candidate.plan)
        yield self._batch(np.arange(self.size, dtype=np.int32), len(given), 0)

    def breed(self) -> Iterator[Batch]:
        ranking = self.fitness.ranking()
        if self.fitness.scores[ranking[0]] < self.record:
            self.record, self.record_at = self.fitness.scores[ranking[0]], self.iterations
        self.parents, self.children = self.children, self.parents
        if self.iterations - self.record_at < self.context.options.restart_after:
            yield self._batch(ranking, self.cloned, self.competing)
        else:
            self.record = np.inf
            yield self._batch(ranking, 0, 0)

    def _batch(self, ranking: Indexes, cloned: int, competing: int) -> Batch:
        generation = Generation(
            self.parents, ranking, self.children, self.fitness, self.rngs, cloned, competing
        )
        return Batch(
            0,
            self.size,
            lambda thread, first, end: self.make(generation, thread, first, end),
            lambda first, end: self.offer_fittest(
                self.fitness, first, end, lambda child: self.decode(self.children[child])
            ),
        )
