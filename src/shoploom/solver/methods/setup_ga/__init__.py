"""Ali, Elswad and Jabuda's genetic algorithm for job shops with group setups."""

from shoploom.solver.arrays import Indexes
from shoploom.solver.building.desk import new_desk
from shoploom.solver.building.horizon import new_horizon
from shoploom.solver.genetic.restarting import Generation, Restarting
from shoploom.solver.methods.setup_ga.breeding import Rates, decode, make_children
from shoploom.solver.plan import Candidate, Plan, assess
from shoploom.solver.search import Context, Search


def start(context: Context) -> Search:
    return SetupGa(context)


class SetupGa(Restarting):
    def __init__(self, context: Context) -> None:
        shop, options = context.shop, context.options
        # The pool from which parents are drawn lives on, until children displace it.
        super().__init__(context, len(shop.ops), elite=options.competing)
        self.rates = Rates(float(options.crossover_rate), float(options.mutation_rate))
        self.desks = [(new_desk(shop), new_horizon(shop)) for _ in range(context.crew.size)]

    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        make_children(self.context.shop, *self.desks[thread], self.rates, generation, first, end)

    def encode(self, plan: Plan) -> Indexes:
        jobs: Indexes = self.context.shop.ops["job"][plan.order]
        return jobs

    def decode(self, genes: Indexes) -> Candidate:
        shop, (desk, horizon) = self.context.shop, self.desks[0]
        decode(shop, desk, horizon, genes)
        return assess(shop, desk.plan, desk.timing)
