"""Plans, which are what every algorithm produces."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import Indexes, Reals
from shoploom.solver.objective import INVALID, MAKESPAN, METRIC_COUNT, evaluate
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.timing import Timing, new_timing
from shoploom.solver.shop.model import Shop


class Plan(NamedTuple):
    order: Indexes
    """Every operation once, each after all that must precede it."""
    choice: Indexes
    """For each operation, a row of `Shop.options`."""

    def copy(self) -> "Plan":
        return Plan(self.order.copy(), self.choice.copy())


class Candidate(NamedTuple):
    plan: Plan
    score: float
    metrics: Reals

    @property
    def is_valid(self) -> bool:
        return self.score < INVALID

    @property
    def rank(self) -> tuple[float, float]:
        """Less is better: the score, without its rounding noise, and then the makespan."""
        return float(f"{self.score:.12g}"), float(self.metrics[MAKESPAN])


def new_plan(shop: Shop) -> Plan:
    return Plan(np.zeros(len(shop.ops), np.int32), np.zeros(len(shop.ops), np.int32))


def assess(shop: Shop, plan: Plan, timing: Timing | None = None) -> Candidate:
    """Score a copy of a plan, leaving its times in `timing`."""
    timing = timing or new_timing(shop)
    metrics = np.zeros(METRIC_COUNT)
    time_plan(shop, timing, plan.order, plan.choice)
    return Candidate(plan.copy(), evaluate(shop, timing, metrics), metrics)
