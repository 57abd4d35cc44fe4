"""Frutos, Olivera and Tohmé's NSGA-II, with annealing as its improvement step."""

from collections.abc import Iterator

import numpy as np

from shoploom.solver.papers.genetic.generational import Generational, Task
from shoploom.solver.papers.genetic.population import affordable_size, new_rngs
from shoploom.solver.papers.nsga2_sa.breeding import Parameters, ParetoGeneration, make_children
from shoploom.solver.papers.nsga2_sa.chromosomes import decode, encode, new_encoding
from shoploom.solver.papers.nsga2_sa.sorting import survivors
from shoploom.solver.runtime.arrays import Reals
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.pareto.archive import Archive, front_size
from shoploom.solver.timing.objective import INVALID
from shoploom.solver.timing.plan import Candidate, assess

_PLACEMENTS_PER_CHILD = 500_000
"""The search can pause only between children, so none may take long."""


def start(context: Context) -> Search:
    return Nsga2Sa(context)


class Nsga2Sa(Generational):
    """The first half of `genes` and `points` is the children; the second, the parents, in rank."""

    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        super().__init__(context, options.generations)
        length = len(data.ops) + len(data.options)
        self.size = affordable_size(options.population, 6 * length)
        self.archive = Archive(context.front_metrics, front_size(data))
        self.genes = np.zeros((2 * self.size, length), np.int32)
        self.points = np.full((2 * self.size, len(context.front_metrics)), np.inf)
        self.is_new = np.zeros(self.size, np.bool_)
        self.rngs = new_rngs(context.seed, self.size)
        self.encodings = [new_encoding(data) for _ in range(context.team.size)]
        self.parameters = Parameters(
            crossover_rate=float(options.crossover_rate),
            mutation_rate=float(options.mutation_rate),
            steps=min(options.annealing_steps, _PLACEMENTS_PER_CHILD // length),
            temperature=float(options.temperature),
        )
        for candidate in (*context.given, context.first):
            self.offer(candidate)

    def offer(self, candidate: Candidate) -> None:
        super().offer(candidate)
        self.archive.add(candidate)

    def front(self) -> list[Candidate]:
        return self.archive.members

    def populate(self) -> Iterator[Task]:
        known = self.archive.members[: self.size]
        for index, candidate in enumerate(known):
            self.genes[index] = encode(self.context.data, candidate.plan)
        yield self._task(self.parameters._replace(steps=0), len(known), parents=0)

    def breed(self) -> Iterator[Task]:
        chosen = survivors(self.points, self.size)
        self.genes[self.size :], self.points[self.size :] = self.genes[chosen], self.points[chosen]
        yield self._task(self.parameters, 0, parents=self.size)

    def _task(self, parameters: Parameters, ready_made: int, parents: int) -> Task:
        data = self.context.data
        generation = ParetoGeneration(
            parents=self.genes[self.size : self.size + parents],
            children=self.genes[: self.size],
            ready_made=ready_made,
            points=self.points[: self.size],
            is_new=self.is_new,
            rngs=self.rngs,
            axes=self.archive.axes,
            front=self.archive.points,
            spread=self._spread(),
        )

        def work(thread: int, first: int, end: int) -> None:
            make_children(data, self.encodings[thread], parameters, generation, first, end)

        return Task(0, self.size, work, self._collect)

    def _spread(self) -> Reals:
        """The scale of each metric. Where the parents all agree, it is a share of their value."""
        parents = self.points[self.size :]
        known = np.vstack([parents[parents[:, 0] < INVALID], self.archive.points])
        return np.asarray(np.maximum(np.ptp(known, axis=0), 0.01 * known.max(axis=0)) + 1e-9)

    def _collect(self, first: int, end: int) -> None:
        data, encoding = self.context.data, self.encodings[0]
        for child in first + np.flatnonzero(self.is_new[first:end]):
            decode(data, encoding, self.genes[child])
            self.offer(assess(data, encoding.workspace.plan, encoding.workspace.timing))
