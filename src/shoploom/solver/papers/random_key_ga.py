"""Jobs enter the shop in order of their random keys, largest first (Kaweegitbundit 2.3.2)."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding import JobOrderDecoder, decode_ranks, new_decoder
from shoploom.solver.papers.genetic import Elitist, Fitness, breed_keys, note
from shoploom.solver.papers.genetic_operators import Keys
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate


class RandomKeyGa(Elitist):
    def __init__(self, context: Context) -> None:
        super().__init__(context, len(context.data.jobs), np.float32)
        self.decoders = [new_decoder(context.data) for _ in range(context.team.size)]

    def make_children(self, thread: int, first: int, end: int) -> None:
        breed_keys(self.generation, self.context.options.crossover_bias, first, end)
        data, children = self.context.data, self.generation.children
        _score(data, self.decoders[thread], children, self.fitness, first, end)

    def decode(self, genes: Keys) -> Candidate:
        rank_by_keys(genes, self.decoders[0])
        return self.decoders[0].candidate(self.context.data)


@kernel
def rank_by_keys(keys: Keys, decoder: JobOrderDecoder) -> None:
    for job in range(len(keys)):
        decoder.rank[job] = -keys[job]


@kernel
def _score(
    data: ProblemData,
    decoder: JobOrderDecoder,
    population: Keys,
    fitness: Fitness,
    first: int,
    end: int,
) -> None:
    for place in range(first, end):
        rank_by_keys(population[place], decoder)
        note(fitness, place, decode_ranks(data, decoder), decoder.workspace.metrics)


def start(context: Context) -> Search:
    return RandomKeyGa(context)
