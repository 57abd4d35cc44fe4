"""Jobs enter the shop in order of their random keys, largest first (Kaweegitbundit 2.3.2)."""

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.flow import Flow, new_flow, run_flow
from shoploom.solver.papers.genetic.elitist import Elitist, breed_keys
from shoploom.solver.papers.genetic.operators import Keys
from shoploom.solver.papers.genetic.population import Fitness
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate


class RandomKeyGa(Elitist):
    def __init__(self, context: Context) -> None:
        super().__init__(context, len(context.data.jobs), np.float32)
        self.flows = [new_flow(context.data) for _ in range(context.team.size)]

    def rear(self, thread: int, first: int, end: int) -> None:
        breed_keys(self.nursery, self.context.options.crossover_bias, first, end)
        data, children = self.context.data, self.nursery.children
        _score(data, self.flows[thread], children, self.fitness, first, end)

    def decode(self, genes: Keys) -> Candidate:
        rank_by_keys(genes, self.flows[0])
        return self.flows[0].candidate(self.context.data)


@kernel
def rank_by_keys(keys: Keys, flow: Flow) -> None:
    for job in range(len(keys)):
        flow.rank[job] = -keys[job]


@kernel
def _score(
    data: ProblemData, flow: Flow, population: Keys, fitness: Fitness, first: int, end: int
) -> None:
    for place in range(first, end):
        rank_by_keys(population[place], flow)
        fitness.scores[place] = run_flow(data, flow)
        fitness.makespans[place] = flow.metrics[MAKESPAN]


def start(context: Context) -> Search:
    return RandomKeyGa(context)
