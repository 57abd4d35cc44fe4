"""Ali, Elswad and Jabuda's genetic algorithm for job shops with group setups."""

from shoploom.solver.papers.decoding.eligible import new_eligible_set
from shoploom.solver.papers.decoding.workspace import new_workspace
from shoploom.solver.papers.genetic.restarting import Generation, Restarting
from shoploom.solver.papers.setup_ga.breeding import Rates, decode, make_children
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.timing.plan import Candidate, Plan, assess


def start(context: Context) -> Search:
    return SetupGa(context)


class SetupGa(Restarting):
    def __init__(self, context: Context) -> None:
        data, options = context.data, context.options
        # The pool from which parents are drawn lives on, until children displace it.
        super().__init__(context, len(data.ops), elite=options.competing)
        self.rates = Rates(float(options.crossover_rate), float(options.mutation_rate))
        self.workspaces = [
            (new_workspace(data), new_eligible_set(data)) for _ in range(context.team.size)
        ]

    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        make_children(
            self.context.data, *self.workspaces[thread], self.rates, generation, first, end
        )

    def encode(self, plan: Plan) -> Indexes:
        jobs: Indexes = self.context.data.ops["job"][plan.order]
        return jobs

    def decode(self, genes: Indexes) -> Candidate:
        data, (workspace, eligible) = self.context.data, self.workspaces[0]
        decode(data, workspace, eligible, genes)
        return assess(data, workspace.plan, workspace.timing)
