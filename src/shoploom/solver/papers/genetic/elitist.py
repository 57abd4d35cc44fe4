"""The generations of all of Kaweegitbundit's genetic algorithms (section 2.3.3).

The elite is copied, the rest is bred from parents drawn at random, and all but the fittest mutate.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.papers.genetic.generational import Generational, Task
from shoploom.solver.papers.genetic.operators import (
    Genes,
    copy_genes,
    cut_points,
    pmx,
    redraw_keys,
    swap_mutation,
    two_of,
    uniform_crossover,
)
from shoploom.solver.papers.genetic.population import affordable_size, new_fitness, new_rngs
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.runtime.rng import Rng, shuffle, uniform
from shoploom.solver.search.interface import Context
from shoploom.solver.timing.plan import Candidate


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
