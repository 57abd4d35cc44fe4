"""The job-order GA, with hill climbing on every new individual (Kaweegitbundit 2.3.4)."""

from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.flow import Flow, run_flow
from shoploom.solver.papers.genetic.elitist import Nursery
from shoploom.solver.papers.genetic.operators import swap, two_of
from shoploom.solver.papers.genetic.population import Fitness
from shoploom.solver.papers.sequence_ga import SequenceGa, rank_by_order
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.objective import is_better


class Memetic(SequenceGa):
    def rear(self, thread: int, first: int, end: int) -> None:
        super().rear(thread, first, end)
        first_new = max(first, self.nursery.elite)
        climb(self.context.data, self.flows[thread], self.nursery, self.fitness, first_new, end)


@kernel
def climb(
    data: ProblemData, flow: Flow, nursery: Nursery, fitness: Fitness, first: int, end: int
) -> None:
    """Swap two random jobs of each child, again and again until a swap does not improve it."""
    for place in range(first, end):
        order = nursery.children[place]
        while True:
            one, other = two_of(nursery.rngs[place], len(order))
            swap(order, one, other)
            rank_by_order(order, flow)
            score, makespan = run_flow(data, flow), flow.metrics[MAKESPAN]
            if not is_better(score, makespan, fitness.scores[place], fitness.makespans[place]):
                swap(order, one, other)
                break
            fitness.scores[place], fitness.makespans[place] = score, makespan


def start(context: Context) -> Search:
    return Memetic(context)
