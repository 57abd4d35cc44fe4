"""Branco, Coelho and Mayerle's genetic algorithm on routes and priorities."""

import numpy as np

from shoploom.solver.arrays import Indexes
from shoploom.solver.building.desk import new_desk
from shoploom.solver.building.horizon import new_horizon
from shoploom.solver.genetic.restarting import Generation, Restarting
from shoploom.solver.methods.gt_ga.breeding import Recipe, make_children
from shoploom.solver.methods.gt_ga.decoder import decode, remaining_work
from shoploom.solver.plan import Candidate, Plan, assess
from shoploom.solver.risk.scenarios import Scenarios, expected, new_scenarios
from shoploom.solver.search import Context, Search

_MOST_SAMPLES = 64


def start(context: Context) -> Search:
    return GtGa(context)


class GtGa(Restarting):
    """A chromosome is a head, each operation's option, and then a body, an order of them all."""

    def __init__(self, context: Context) -> None:
        shop, options = context.shop, context.options
        super().__init__(context, 2 * len(shop.ops), options.elite)
        self.recipe = Recipe(
            rule_built=round(options.rule_built * self.size),
            immigrants=round(options.immigrants * self.size),
            mutation_rate=float(options.mutation_rate),
            remaining=remaining_work(shop),
        )
        self.desks = [(new_desk(shop), new_horizon(shop)) for _ in range(context.crew.size)]
        self.scenarios: Scenarios | None = None
        if context.uncertainty:
            variation = context.uncertainty.variation
            self.scenarios = new_scenarios(shop, variation, context.seed, _MOST_SAMPLES)
            for candidate in context.given:
                self.offer(candidate)

    def offer(self, candidate: Candidate) -> None:
        if self.scenarios and candidate.is_valid:
            candidate = expected(self.context.shop, self.scenarios, candidate)
        super().offer(candidate)

    def make(self, generation: Generation, thread: int, first: int, end: int) -> None:
        shop, (desk, horizon) = self.context.shop, self.desks[thread]
        make_children(shop, desk, horizon, self.recipe, self.scenarios, generation, first, end)

    def encode(self, plan: Plan) -> Indexes:
        return np.concatenate([plan.choice, plan.order])

    def decode(self, genes: Indexes) -> Candidate:
        shop, (desk, horizon) = self.context.shop, self.desks[0]
        head, body = np.split(genes, 2)
        decode(shop, desk, horizon, head, body, self.recipe.remaining)
        return assess(shop, desk.plan, desk.timing)
