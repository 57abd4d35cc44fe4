"""A ranked population of integer chromosomes, which is drawn afresh when it has stagnated."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.solver.papers.decoding.workspace import Workspace
from shoploom.solver.papers.genetic.generational import Generational, Task
from shoploom.solver.papers.genetic.population import (
    Fitness,
    affordable_size,
    new_rngs,
    note,
    tie_metric,
)
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.interface import Context, meets
from shoploom.solver.timing.plan import Candidate, Plan


class Generation(NamedTuple):
    """What a kernel needs to make children."""

    parents: Indexes
    ranking: Indexes
    """Of the parents, fittest first."""
    children: Indexes
    fitness: Fitness
    """Of the children."""
    signatures: Reals
    """Of the children: the sum of all ends, which tells their schedules apart."""
    rngs: Rng
    ready_made: int
    """The first so many children are there already."""
    competing: int
    """How many of the fittest may breed; none for a first generation."""


@inline
def note_fitness(generation: Generation, child: int, workspace: Workspace, score: float) -> None:
    """The workspace holds the child's times and metrics."""
    total = 0.0
    for op in range(len(workspace.plan.order)):
        total += workspace.timing.slots[op].end
    generation.signatures[child] = total
    note(generation.fitness, child, score, workspace.metrics)


def distinct_first(figures: Reals) -> Indexes:
    """Individuals from the fittest down, given their scores, ties and signatures as rows.

    Repeats of a schedule go last. Else one schedule soon fills the pool, and breeding stops.
    """
    order = np.lexsort(figures[::-1]).astype(np.int32)
    ranked = figures[:, order]
    repeats = np.concatenate([[False], (ranked[:, 1:] == ranked[:, :-1]).all(axis=0)])
    return np.concatenate([order[~repeats], order[repeats]])


class Restarting(Generational):
    def __init__(self, context: Context, length: int, elite: float) -> None:
        options = context.options
        super().__init__(context, options.generations)
        self.size = affordable_size(options.population, 4 * length)
        self.cloned = min(self.size - 1, max(1, round(elite * self.size)))
        self.competing = max(2, round(options.competing * self.size))
        self.parents, self.children = np.zeros((2, self.size, length), np.int32)
        self.figures = np.zeros((3, self.size))
        self.fitness = Fitness(self.figures[0], self.figures[1], tie_metric(context.data))
        self.rngs = new_rngs(context.seed, self.size)
        self.record, self.record_at = np.inf, 0
        """The best score since the last restart, and the generation that set it."""

    @abstractmethod
    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        """Make and score a range of children."""

    @abstractmethod
    def encode(self, plan: Plan) -> Indexes: ...

    @abstractmethod
    def decode(self, genes: Indexes) -> Candidate: ...

    def populate(self) -> Iterator[Task]:
        given = self.context.given[: self.size]
        for index, candidate in enumerate(given):
            self.children[index] = self.encode(candidate.plan)
        yield self._task(0, np.zeros(0, np.int32), ready_made=len(given), competing=0)

    def breed(self) -> Iterator[Task]:
        ranking = distinct_first(self.figures)
        if self.fitness.scores[ranking[0]] < self.record:
            self.record, self.record_at = self.fitness.scores[ranking[0]], self.iterations
        if self.iterations - self.record_at >= self.context.options.restart_after:
            self.record = np.inf
            yield self._task(0, ranking, ready_made=0, competing=0)
            return
        self.parents, self.children = self.children, self.parents
        elite = ranking[: self.cloned]
        self.children[: self.cloned] = self.parents[elite]
        self.figures[:, : self.cloned] = self.figures[:, elite]
        yield self._task(self.cloned, ranking, self.cloned, self.competing)

    def _task(self, first: int, ranking: Indexes, ready_made: int, competing: int) -> Task:
        generation = Generation(
            parents=self.parents,
            ranking=ranking,
            children=self.children,
            fitness=self.fitness,
            signatures=self.figures[2],
            rngs=self.rngs,
            ready_made=ready_made,
            competing=competing,
        )
        return Task(first, self.size, lambda *part: self.make(generation, *part), self._collect)

    def _collect(self, first: int, end: int) -> None:
        # Most generations bring nothing new, and this test is far cheaper than ranking them.
        if self.best is None or meets(self.fitness.scores[first:end].min(), self.best.score):
            self.offer_fittest(
                self.fitness, first, end, lambda child: self.decode(self.children[child])
            )
