"""The job-order GA, with hill climbing on every new individual (Kaweegitbundit 2.3.4)."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding import JobOrderDecoder, decode_ranks
from shoploom.solver.papers.genetic import ElitistGeneration, Fitness, is_fitter, note
from shoploom.solver.papers.genetic_operators import swap, two_of
from shoploom.solver.papers.sequence_ga import SequenceGa, rank_by_order
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.interface import Context, Search


class HillClimbingGa(SequenceGa):
    def make_children(self, thread: int, first: int, end: int) -> None:
        super().make_children(thread, first, end)
        first_new = max(first, self.generation.elite)
        climb(
            self.context.data, self.decoders[thread], self.generation, self.fitness, first_new, end
        )


@kernel
def climb(
    data: ProblemData,
    decoder: JobOrderDecoder,
    generation: ElitistGeneration,
    fitness: Fitness,
    first: int,
    end: int,
) -> None:
    """Swap two random jobs of each child, again and again until a swap does not improve it."""
    for place in range(first, end):
        order = generation.children[place]
        while True:
            one, other = two_of(generation.rngs[place], len(order))
            swap(order, one, other)
            rank_by_order(order, decoder)
            score, metrics = decode_ranks(data, decoder), decoder.workspace.metrics
            if not is_fitter(fitness, place, score, metrics):
                swap(order, one, other)
                break
            note(fitness, place, score, metrics)


def start(context: Context) -> Search:
    return HillClimbingGa(context)
