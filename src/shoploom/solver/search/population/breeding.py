"""New plans, from nothing or from two parents."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import follow, new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import NONE, Reals
from shoploom.solver.timing.plan import Plan, new_plan, time_plan
from shoploom.solver.timing.state import new_timing

SPREAD = 0.3
"""How far one job's lean towards a parent may differ from the child's."""


class Breeder:
    def __init__(self, data: ProblemData, random: np.random.Generator) -> None:
        self.data, self.random = data, random
        self.timing, self.frontier = new_timing(data), new_frontier(data)

    def random_plan(self) -> Plan:
        """Jobs begin in a random order and advance evenly, each step on its earliest machine."""
        data, random, job = self.data, self.random, self.data.ops["job"]
        place = np.arange(len(job)) - data.jobs["first_op"][job]
        length = (data.jobs["end_op"] - data.jobs["first_op"])[job]
        rank = (place + random.random(len(job))) / length + random.random(len(data.jobs))[job]
        plan = new_plan(data)
        plan.choice[:] = NONE
        follow(data, self.timing, self.frontier, rank, plan)
        return plan

    def blend(self, one: Plan, other: Plan) -> Plan:
        """A plan on the path between two: operations go in the order of their averaged times."""
        data, random = self.data, self.random
        leans = random.uniform(0.3, 0.7) + random.uniform(-SPREAD, SPREAD, len(data.jobs))
        lean = np.clip(leans, 0, 1)[data.ops["job"]]
        if len(one.joins) or len(one.delays):
            # Loads and delays make sense only beside their neighbours, so whole periods are taken.
            lean = (self._middles(one) <= random.choice(self._middles(one))).astype(np.float64)
            times = np.where(lean, np.argsort(one.order), len(lean) + np.argsort(other.order)) * 1.0
        else:
            times = lean * self._middles(one) + (1 - lean) * self._middles(other)
        is_one = random.random(len(lean)) < lean
        plan = one.copy()
        plan.choice[~is_one] = other.choice[~is_one]
        if len(one.delays) and len(other.delays):
            plan.delays[~is_one] = other.delays[~is_one]
        if len(one.joins) and len(other.joins):
            plan.joins[~is_one] = other.joins[~is_one]
        sort_by_rank(data, self.frontier, times, plan.order)
        return plan

    def _middles(self, plan: Plan) -> Reals:
        time_plan(self.data, self.timing, plan)
        slots = self.timing.slots[: len(plan.order)]
        return np.asarray((slots["start"] + slots["end"]) / 2)
