"""A genetic algorithm on the order in which jobs enter the shop (Kaweegitbundit 2.3.1)."""

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.flow import Flow, new_flow, run_flow
from shoploom.solver.papers.genetic.elitist import Elitist, breed_orders
from shoploom.solver.papers.genetic.population import Fitness
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate


class SequenceGa(Elitist):
    def __init__(self, context: Context) -> None:
        jobs, threads = len(context.data.jobs), context.team.size
        super().__init__(context, jobs, np.int32)
        self.flows = [new_flow(context.data) for _ in range(threads)]
        self.scratch = [np.zeros(jobs, np.int32) for _ in range(threads)]

    def rear(self, thread: int, first: int, end: int) -> None:
        breed_orders(self.nursery, self.scratch[thread], first, end)
        data, children = self.context.data, self.nursery.children
        _score(data, self.flows[thread], children, self.fitness, first, end)

    def decode(self, genes: Indexes) -> Candidate:
        rank_by_order(genes, self.flows[0])
        return self.flows[0].candidate(self.context.data)


@kernel
def rank_by_order(order: Indexes, flow: Flow) -> None:
    for locus in range(len(order)):
        flow.rank[order[locus]] = locus


@kernel
def _score(
    data: ProblemData, flow: Flow, population: Indexes, fitness: Fitness, first: int, end: int
) -> None:
    for place in range(first, end):
        rank_by_order(population[place], flow)
        fitness.scores[place] = run_flow(data, flow)
        fitness.makespans[place] = flow.metrics[MAKESPAN]


def start(context: Context) -> Search:
    return SequenceGa(context)
