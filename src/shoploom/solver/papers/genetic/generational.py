"""A search that goes in generations, on threads, and can pause between any two individuals."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from shoploom.solver.papers.genetic.population import Fitness, rounded
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.timing.plan import Candidate

_SECONDS_WORTH_SHARING = 2e-4
"""Less work than this is done before another thread has woken."""


class Task(NamedTuple):
    """Work on the individuals in range(first, end), in any number of pieces.

    What becomes of an individual must not depend on its piece or thread, so each draws from a
    random generator of its own.
    """

    first: int
    end: int
    work: Callable[[int, int, int], object]
    """`work(thread, first, end)`, on all threads at once."""
    collect: Callable[[int, int], object] | None = None
    """`collect(first, end)`, on the calling thread, for each range as it is done, in order."""


class Generational(Search):
    """One iteration is one generation; making the first population is none."""

    def __init__(self, context: Context, generations: int | None) -> None:
        self.context, self.generations = context, generations
        self._seconds_each: dict[object, float] = {}
        self._turn = Slice(0.0, 0.0, 0.0, None)
        self._steps = self._run()

    @abstractmethod
    def populate(self) -> Iterator[Task]:
        """Make the first population. Each task is done when its `yield` returns."""

    @abstractmethod
    def breed(self) -> Iterator[Task]:
        """Make the next generation."""

    def advance(self, turn: Slice) -> None:
        self._turn = turn
        last = None if turn.iterations_left is None else self.iterations + turn.iterations_left
        while not self.finished and self.iterations != last:
            next(self._steps)
            if turn.is_over():
                return

    def fraction_done(self) -> float:
        return self.iterations / self.generations if self.generations else 0.0

    def offer_fittest(
        self, fitness: Fitness, first: int, end: int, decode: Callable[[int], Candidate]
    ) -> None:
        """Offer the best of range(first, end), decoding it only if it beats the best so far."""
        fittest = first + int(fitness.ranking(first, end)[0])
        rank = rounded(fitness.scores[fittest]), fitness.ties[fittest]
        if self.best is None or rank < (
            rounded(self.best.score),
            self.best.metrics[fitness.tie_metric],
        ):
            self.offer(decode(fittest))

    def _run(self) -> Iterator[None]:
        for task in self.populate():
            yield from self._work_off(task)
        if self.best is None:
            self.offer(self.context.first)
        while True:
            for task in self.breed():
                yield from self._work_off(task)
            self.iterations += 1
            self.finished = self.finished or self.iterations == self.generations
            yield

    def _work_off(self, task: Task) -> Iterator[None]:
        kind = getattr(task.work, "__code__", type(task.work))
        first = task.first
        while first < task.end:
            each, began = self._seconds_each.get(kind), search_time()
            affordable = int((self._turn.ends_at - began) / each) if each else 0
            end = min(task.end, first + max(affordable, self.context.team.size))
            least = math.ceil(_SECONDS_WORTH_SHARING / each) if each else 1
            if self.context.team.size == 1 or end - first <= least:
                task.work(0, first, end)
            else:
                self._share_out(task, first, end, least)
            # Compiling on another thread can make the search clock run backwards a little.
            self._seconds_each[kind] = max(search_time() - began, 1e-6) / (end - first)
            if task.collect:
                task.collect(first, end)
            first = end
            yield

    def _share_out(self, task: Task, first: int, end: int, least: int) -> None:
        """Threads claim ever smaller pieces, so they end together even if one is slowed down."""
        team, cuts = self.context.team, [first]
        while cuts[-1] < end:
            fair_part = (end - cuts[-1]) * 2 // (3 * team.size)
            cuts.append(min(end, cuts[-1] + max(least, fair_part)))
        unclaimed = iter(list(pairwise(cuts)))
        team.run(lambda thread: [task.work(thread, *piece) for piece in unclaimed])
