"""Annealing on jobs as an episode of the memetic search."""

import numpy as np

from shoploom.solver.compiled.grain import time_grain
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_insertion.state import new_inserter
from shoploom.solver.search.job_insertion.walk import anneal_jobs
from shoploom.solver.search.population.cooling import Cooling
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.prices import prices_of, typical_change
from shoploom.solver.timing.state import new_timing

_HOT, _WARM, _COLD = 5.0, 2.0, 0.6
_FEWEST_EPISODES = 4
_MOST_OPERATIONS = 3000


def suits_inserting(data: ProblemData) -> bool:
    """Whether a shop that suits sweeps has its jobs competing all at once, not arriving in turn."""
    work = np.minimum.reduceat(data.options["work"], data.ops["first_option"])
    load = work.sum(dtype=np.float64) / data.site_count
    return bool(len(work) <= _MOST_OPERATIONS and np.ptp(data.jobs["ready_at"]) <= load / 2)


class InsertingImprover(Cooling):
    def __init__(self, data: ProblemData, rng: Rng) -> None:
        prices = prices_of(data, data.goal.weights)
        self.data, self.inserter = data, new_inserter(data, prices, rng)
        self.status, self.timing = self.inserter.status[0], new_timing(data)
        self.scale, self.grain = typical_change(data, prices) or 1.0, time_grain(data)
        self.steps_per_second = 4e7 / (len(data.ops) + 50)

    def regimen(self, steps: float, threads: int) -> Regimen:
        return self.divide(steps, threads, max(20.0, len(self.data.ops) ** 2), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        time_plan(self.data, self.timing, plan.order, plan.choice)
        slots, items = self.timing.slots[: len(plan.order)], self.inserter.kept
        items["moment"] = items["start"] = slots["start"] / self.grain
        items["option"], items["machine"] = plan.choice, slots["machine"]
        items["work"] = self.inserter.option_work[plan.choice]
        self.inserter.best[:] = items
        self.status["score"] = self.status["best_score"] = np.inf
        self.heat(effort, _WARM if is_child else _HOT, _COLD)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        anneal_jobs(self.data, self.inserter, steps)

    def best(self) -> Plan:
        items = self.inserter.best
        order = np.argsort(items["start"], kind="stable").astype(np.int32)
        return Plan(order, np.ascontiguousarray(items["option"]))
