"""New plans, from nothing or from two parents."""

import numpy as np

from shoploom.solver.arrays import NONE, Reals
from shoploom.solver.following import follow, new_frontier
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.timing import new_timing
from shoploom.solver.plan import Plan, new_plan
from shoploom.solver.shop.model import Shop

SPREAD = 0.3
"""How far one job's lean towards a parent may differ from the child's."""


class Breeder:
    def __init__(self, shop: Shop, random: np.random.Generator) -> None:
        self.shop, self.random = shop, random
        self.timing, self.frontier = new_timing(shop), new_frontier(shop)

    def random_plan(self) -> Plan:
        """Jobs begin in a random order and advance evenly, each step on its earliest machine."""
        shop, random, job = self.shop, self.random, self.shop.ops["job"]
        place = np.arange(len(job)) - shop.jobs["first_op"][job]
        length = (shop.jobs["end_op"] - shop.jobs["first_op"])[job]
        rank = (place + random.random(len(job))) / length + random.random(len(shop.jobs))[job]
        plan = new_plan(shop)
        plan.choice[:] = NONE
        follow(shop, self.timing, self.frontier, rank, plan)
        return plan

    def blend(self, one: Plan, other: Plan) -> Plan:
        """A plan on the path between two: operations go in the order of their averaged times."""
        shop, random = self.shop, self.random
        leans = random.uniform(0.3, 0.7) + random.uniform(-SPREAD, SPREAD, len(shop.jobs))
        lean = np.clip(leans, 0, 1)[shop.ops["job"]]
        times = lean * self._middles(one) + (1 - lean) * self._middles(other)
        choice = np.where(random.random(len(lean)) < lean, one.choice, other.choice)
        plan = Plan(one.order.copy(), choice)
        follow(shop, self.timing, self.frontier, times, plan)
        return plan

    def _middles(self, plan: Plan) -> Reals:
        time_plan(self.shop, self.timing, plan.order, plan.choice)
        slots = self.timing.slots[: len(plan.order)]
        return np.asarray((slots["start"] + slots["end"]) / 2)
