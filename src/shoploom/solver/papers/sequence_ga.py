"""A genetic algorithm on the order in which jobs enter the shop (Kaweegitbundit 2.3.1)."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding import JobOrderDecoder, decode_ranks, new_decoder
from shoploom.solver.papers.genetic import Elitist, Fitness, breed_orders, note
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate


class SequenceGa(Elitist):
    def __init__(self, context: Context) -> None:
        jobs, threads = len(context.data.jobs), context.team.size
        super().__init__(context, jobs, np.int32)
        self.decoders = [new_decoder(context.data) for _ in range(threads)]
        self.scratch = [np.zeros(jobs, np.int32) for _ in range(threads)]

    def make_children(self, thread: int, first: int, end: int) -> None:
        breed_orders(self.generation, self.scratch[thread], first, end)
        data, children = self.context.data, self.generation.children
        _score(data, self.decoders[thread], children, self.fitness, first, end)

    def decode(self, genes: Indexes) -> Candidate:
        rank_by_order(genes, self.decoders[0])
        return self.decoders[0].candidate(self.context.data)


@kernel
def rank_by_order(order: Indexes, decoder: JobOrderDecoder) -> None:
    for locus in range(len(order)):
        decoder.rank[order[locus]] = locus


@kernel
def _score(
    data: ProblemData,
    decoder: JobOrderDecoder,
    population: Indexes,
    fitness: Fitness,
    first: int,
    end: int,
) -> None:
    for place in range(first, end):
        rank_by_order(population[place], decoder)
        note(fitness, place, decode_ranks(data, decoder), decoder.workspace.metrics)


def start(context: Context) -> Search:
    return SequenceGa(context)
