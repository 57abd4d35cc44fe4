"""Plans, which are what every algorithm produces."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.timing.decoding import time_plan
from shoploom.solver.timing.objective import INVALID, MAKESPAN, METRIC_COUNT, evaluate
from shoploom.solver.timing.timing import Timing, new_timing


class Plan(NamedTuple):
    order: Indexes
    """Every operation once, each after all that must precede it."""
    choice: Indexes
    """For each operation, a row of `ProblemData.options`."""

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


def new_plan(data: ProblemData) -> Plan:
    return Plan(np.zeros(len(data.ops), np.int32), np.zeros(len(data.ops), np.int32))


def assess(data: ProblemData, plan: Plan, timing: Timing | None = None) -> Candidate:
    """Score a copy of a plan, leaving its times in `timing`."""
    timing = timing or new_timing(data)
    metrics = np.zeros(METRIC_COUNT)
    time_plan(data, timing, plan.order, plan.choice)
    return Candidate(plan.copy(), evaluate(data, timing, metrics), metrics)
