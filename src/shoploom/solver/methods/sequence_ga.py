"""A genetic algorithm on the order in which jobs enter the shop (Kaweegitbundit 2.3.1)."""

import numpy as np

from shoploom.solver.arrays import Indexes
from shoploom.solver.dispatching.flow import Flow, new_flow, run_flow
from shoploom.solver.genetic.elitist import Elitist, breed_orders
from shoploom.solver.genetic.population import Fitness
from shoploom.solver.jit import kernel
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.plan import Candidate
from shoploom.solver.search import Context, Search
from shoploom.solver.shop.model import Shop


class SequenceGa(Elitist):
    def __init__(self, context: Context) -> None:
        jobs, threads = len(context.shop.jobs), context.crew.size
        super().__init__(context, jobs, np.int32)
        self.flows = [new_flow(context.shop) for _ in range(threads)]
        self.scratch = [np.zeros(jobs, np.int32) for _ in range(threads)]

    def rear(self, thread: int, first: int, end: int) -> None:
        breed_orders(self.nursery, self.scratch[thread], first, end)
        shop, children = self.context.shop, self.nursery.children
        _score(shop, self.flows[thread], children, self.fitness, first, end)

    def decode(self, genes: Indexes) -> Candidate:
        rank_by_order(genes, self.flows[0])
        return self.flows[0].candidate(self.context.shop)


@kernel
def rank_by_order(order: Indexes, flow: Flow) -> None:
    for locus in range(len(order)):
        flow.rank[order[locus]] = locus


@kernel
def _score(
    shop: Shop, flow: Flow, population: Indexes, fitness: Fitness, first: int, end: int
) -> None:
    for place in range(first, end):
        rank_by_order(population[place], flow)
        fitness.scores[place] = run_flow(shop, flow)
        fitness.makespans[place] = flow.metrics[MAKESPAN]


def start(context: Context) -> Search:
    return SequenceGa(context)
