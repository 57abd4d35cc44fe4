"""Annealing as a search: a walk on each thread, cooling as the budget is spent."""

import os

from shoploom.solver.annealing.prices import prices_of, typical_change
from shoploom.solver.annealing.walk import anneal, begin, new_walk
from shoploom.solver.plan import assess
from shoploom.solver.rng import new_rng
from shoploom.solver.search import Context, Search, Slice

HOT, COLD, SLACK = eval(os.environ.get("SA", "1,0.05,2"))


class Annealing(Search):
    def __init__(self, context: Context) -> None:
        self.context, shop = context, context.shop
        for candidate in (context.first, *context.given):
            self.offer(candidate)
        self.prices = prices_of(shop, shop.goal.weights)
        self.scale = typical_change(shop, self.prices)
        self.walks = [new_walk(shop, new_rng(context.seed, t)) for t in range(context.crew.size)]
        for walk in self.walks:
            begin(shop, walk, self.best.plan)

    def advance(self, turn: Slice) -> None:
        shop = self.context.shop
        count = min(1000, turn.iterations_left or 1000)

        def work(thread):
            walk = self.walks[thread]
            gauge = walk.gauge[0]
            gauge["temperature"] = self.scale * HOT * (COLD / HOT) ** turn.fraction
            gauge["slack"], gauge["rounding"] = self.scale * SLACK, self.scale * 1e-7
            gauge["prices_operations"] = True
            anneal(shop, walk, self.prices, 20 * count, 2**60)
            return assess(shop, walk.best)

        for candidate in self.context.crew.run(work):
            self.offer(candidate)
        self.iterations += count
