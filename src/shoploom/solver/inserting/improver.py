"""Annealing on jobs as an episode of the memetic search."""

import numpy as np

from shoploom.solver.annealing.prices import prices_of, typical_change
from shoploom.solver.evolution.cooling import Cooling
from shoploom.solver.evolution.improver import Regimen, Style
from shoploom.solver.inserting.state import new_inserter
from shoploom.solver.inserting.walk import anneal_jobs
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.timing import new_timing
from shoploom.solver.plan import Plan
from shoploom.solver.rng import Rng
from shoploom.solver.shop.grain import time_grain
from shoploom.solver.shop.model import Shop

_HOT, _WARM, _COLD = 5.0, 2.0, 0.6
_FEWEST_EPISODES = 4
_MOST_OPERATIONS = 3000


def suits_inserting(shop: Shop) -> bool:
    """Whether a shop that suits sweeps has its jobs competing all at once, not arriving in turn."""
    work = np.minimum.reduceat(shop.options["work"], shop.ops["first_option"])
    load = work.sum(dtype=np.float64) / shop.site_count
    return bool(len(work) <= _MOST_OPERATIONS and np.ptp(shop.jobs["ready_at"]) <= load / 2)


class InsertingImprover(Cooling):
    def __init__(self, shop: Shop, rng: Rng) -> None:
        prices = prices_of(shop, shop.goal.weights)
        self.shop, self.inserter = shop, new_inserter(shop, prices, rng)
        self.gauge, self.timing = self.inserter.gauge[0], new_timing(shop)
        self.scale, self.grain = typical_change(shop, prices) or 1.0, time_grain(shop)
        self.steps_per_second = 4e7 / (len(shop.ops) + 50)

    def regimen(self, steps: float, threads: int) -> Regimen:
        return self.divide(steps, threads, max(20.0, len(self.shop.ops) ** 2), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        time_plan(self.shop, self.timing, plan.order, plan.choice)
        slots, items = self.timing.slots[: len(plan.order)], self.inserter.kept
        items["moment"] = items["start"] = slots["start"] / self.grain
        items["option"], items["machine"] = plan.choice, slots["machine"]
        items["work"] = self.inserter.option_work[plan.choice]
        self.inserter.best[:] = items
        self.gauge["score"] = self.gauge["best_score"] = np.inf
        self.heat(effort, _WARM if is_child else _HOT, _COLD)

    def walk_at(self, heat: float, steps: int) -> None:
        self.gauge["temperature"] = self.scale * heat
        anneal_jobs(self.shop, self.inserter, steps)

    def best(self) -> Plan:
        items = self.inserter.best
        order = np.argsort(items["start"], kind="stable").astype(np.int32)
        return Plan(order, np.ascontiguousarray(items["option"]))
