"""New plans from old ones."""

import os

import numpy as np

from shoploom.solver.arrays import NONE, Indexes
from shoploom.solver.following import follow, new_frontier
from shoploom.solver.jit import kernel
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.timing import new_timing
from shoploom.solver.plan import Plan, new_plan
from shoploom.solver.shop.model import Shop

MODE, SPREAD, CH = eval(os.environ.get("XO", "0,0.0,0"))


class Breeder:
    def __init__(self, shop: Shop, seed: int, thread: int) -> None:
        self.shop, self.timing, self.frontier = shop, new_timing(shop), new_frontier(shop)
        self.random = np.random.default_rng([seed % 2**64, thread])

    def random_plan(self) -> Plan:
        shop, plan = self.shop, new_plan(self.shop)
        job = shop.ops["job"]
        steps = np.arange(len(job)) - shop.jobs["first_op"][job]
        length = (shop.jobs["end_op"] - shop.jobs["first_op"])[job]
        rank = (steps + self.random.random(len(job))) / length + self.random.random(len(shop.jobs))[job]
        plan.choice[:] = NONE
        follow(shop, self.timing, self.frontier, rank, plan)
        return plan

    def blend(self, one: Plan, other: Plan) -> Plan:
        shop, random = self.shop, self.random
        job = shop.ops["job"]
        share = random.uniform(0.3, 0.7)
        a, b = self._middles(one), self._middles(other)
        shares = share + SPREAD * random.uniform(-1, 1, len(shop.jobs))[job]
        if MODE == 1:
            shares = (random.random(len(shop.jobs)) < share)[job] * 1.0
        if MODE == 2:
            cut = random.uniform(0.2, 0.8) * a.max()
            shares = np.clip(0.5 + (cut - (a + b) / 2) / (SPREAD * a.max()), 0, 1)
        shares = np.clip(shares, 0, 1)
        times = shares * a + (1 - shares) * b
        draws = random.random(len(job)) if CH == 0 else random.random(len(shop.jobs))[job]
        plan = Plan(one.order.copy(), np.where(draws < shares, one.choice, other.choice))
        follow(shop, self.timing, self.frontier, times, plan)
        return plan

    def _middles(self, plan: Plan):
        time_plan(self.shop, self.timing, plan.order, plan.choice)
        slots = self.timing.slots[: len(plan.order)]
        return (slots["start"] + slots["end"]) / 2
