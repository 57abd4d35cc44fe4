"""What the papers' genetic algorithms share: fitness, and the generational loops."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import FIRST_TIE, MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding import Workspace
from shoploom.solver.papers.genetic_operators import (
    Genes,
    copy_genes,
    cut_points,
    pmx,
    redraw_keys,
    swap_mutation,
    two_of,
    uniform_crossover,
)
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import inline, kernel, search_time
from shoploom.solver.runtime.rng import Rng, shuffle, uniform
from shoploom.solver.search.interface import Context, Search, Slice, meets
from shoploom.solver.timing.objective import is_better
from shoploom.solver.timing.plan import Candidate, Plan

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


# A search that goes in generations, on threads, and can pause between any two individuals.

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


# The generations of all of Kaweegitbundit's genetic algorithms (section 2.3.3). The elite is
# copied, the rest is bred from parents drawn at random, and all but the fittest mutate.


class ElitistGeneration(NamedTuple):
    """A generation in the making. Each row of genes is an individual."""

    parents: Genes
    ranking: Indexes
    """Of the parents, fittest first; empty while the first population is drawn."""
    children: Genes
    rngs: Rng
    elite: int
    """How many children, the first ones, are copies."""
    mutation_rate: float


@kernel
def breed_keys(generation: ElitistGeneration, bias: float, first: int, end: int) -> None:
    """Section 2.3.2: biased uniform crossover, and keys drawn afresh."""
    parents = generation.parents
    for place in range(first, end):
        rng, child = generation.rngs[place], generation.children[place]
        if len(generation.ranking) == 0:
            redraw_keys(rng, child, 1.0)
            continue
        if place < generation.elite:
            copy_genes(parents[generation.ranking[place]], child)
        else:
            one, other = two_of(rng, len(parents))
            uniform_crossover(rng, parents[one], parents[other], bias, child)
        if place > 0:
            redraw_keys(rng, child, generation.mutation_rate)


@kernel
def breed_orders(generation: ElitistGeneration, locus_of: Indexes, first: int, end: int) -> None:
    """Section 2.3.1: partially matched crossover, and a swap."""
    parents = generation.parents
    for place in range(first, end):
        rng, child = generation.rngs[place], generation.children[place]
        if len(generation.ranking) == 0:
            for locus in range(len(child)):
                child[locus] = locus
            shuffle(rng, child)
            continue
        if place < generation.elite:
            copy_genes(parents[generation.ranking[place]], child)
        else:
            one, other = two_of(rng, len(parents))
            first_cut, end_cut = cut_points(rng, len(child))
            pmx(parents[one], parents[other], first_cut, end_cut, child, locus_of)
        if place > 0 and uniform(rng) < generation.mutation_rate:
            swap_mutation(rng, child)


class Elitist(Generational):
    def __init__(self, context: Context, length: int, gene_type: Any) -> None:
        options = context.options
        super().__init__(context, options.generations)
        self.size = affordable_size(options.population, length * np.dtype(gene_type).itemsize)
        self.fitness = new_fitness(context.data, self.size)
        self.generation = ElitistGeneration(
            parents=np.zeros((self.size, length), gene_type),
            ranking=np.zeros(0, np.int32),
            children=np.zeros((self.size, length), gene_type),
            rngs=new_rngs(context.seed, self.size),
            elite=0,
            mutation_rate=float(options.mutation_rate),
        )

    @abstractmethod
    def make_children(self, thread: int, first: int, end: int) -> None:
        """Make a range of the generation's children, and fill in their fitness."""

    @abstractmethod
    def decode(self, genes: Genes) -> Candidate: ...

    def populate(self) -> Iterator[Task]:
        yield Task(0, self.size, self.make_children, self._collect)

    def breed(self) -> Iterator[Task]:
        self.generation = self.generation._replace(
            parents=self.generation.children,
            ranking=self.fitness.ranking(),
            children=self.generation.parents,
            elite=max(1, round(self.context.options.elite * self.size)),
        )
        yield Task(0, self.size, self.make_children, self._collect)

    def _collect(self, first: int, end: int) -> None:
        children = self.generation.children
        self.offer_fittest(self.fitness, first, end, lambda place: self.decode(children[place]))


# A ranked population of integer chromosomes, which is drawn afresh when it has stagnated.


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
