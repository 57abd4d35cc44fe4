"""Jobs enter the shop in order of their random keys, largest first (Kaweegitbundit 2.3.2)."""

import numpy as np

from shoploom.solver.dispatching.flow import Flow, new_flow, run_flow
from shoploom.solver.genetic.elitist import Elitist, breed_keys
from shoploom.solver.genetic.operators import Keys
from shoploom.solver.genetic.population import Fitness
from shoploom.solver.jit import kernel
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.plan import Candidate
from shoploom.solver.search import Context, Search
from shoploom.solver.shop.model import Shop


class RandomKeyGa(Elitist):
    def __init__(self, context: Context) -> None:
        super().__init__(context, len(context.shop.jobs), np.float32)
        self.flows = [new_flow(context.shop) for _ in range(context.crew.size)]

    def rear(self, thread: int, first: int, end: int) -> None:
        breed_keys(self.nursery, self.context.options.crossover_bias, first, end)
        shop, children = self.context.shop, self.nursery.children
        _score(shop, self.flows[thread], children, self.fitness, first, end)

    def decode(self, genes: Keys) -> Candidate:
        rank_by_keys(genes, self.flows[0])
        return self.flows[0].candidate(self.context.shop)


@kernel
def rank_by_keys(keys: Keys, flow: Flow) -> None:
    for job in range(len(keys)):
        flow.rank[job] = -keys[job]


@kernel
def _score(
    shop: Shop, flow: Flow, population: Keys, fitness: Fitness, first: int, end: int
) -> None:
    for place in range(first, end):
        rank_by_keys(population[place], flow)
        fitness.scores[place] = run_flow(shop, flow)
        fitness.makespans[place] = flow.metrics[MAKESPAN]


def start(context: Context) -> Search:
    return RandomKeyGa(context)
