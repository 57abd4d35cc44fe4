"""Sweeps as an episode of the memetic search."""

import numpy as np

from shoploom.solver.compiled.features import has_changeovers, is_a_graph
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.population.cooling import Cooling
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.search.sliding_window.state import begin, new_sweep
from shoploom.solver.search.sliding_window.walk import MOVES_PER_WINDOW, anneal_windows
from shoploom.solver.timing import objective
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import prices_of, typical_change

_SUMS = [objective.MEAN_TARDINESS, objective.WEIGHTED_TARDINESS, objective.MEAN_FLOW_TIME]
_MOST_JOBS = 200
"""A move's price grows with them, until the general annealer is the quicker."""
_MOST_OPERATIONS = 20_000
_FEWEST_EPISODES = 8


def suits_sweeps(data: ProblemData) -> bool:
    weights = data.goal.weights
    return (
        np.count_nonzero(weights[_SUMS]) == np.count_nonzero(weights)
        and len(data.jobs) <= _MOST_JOBS
        and len(data.ops) <= _MOST_OPERATIONS
        and is_a_graph(data)
        and not (len(data.stretches) or has_changeovers(data))
    )


class SweepImprover(Cooling):
    def __init__(self, data: ProblemData, rng: Rng) -> None:
        prices = prices_of(data, data.goal.weights)
        self.data, self.sweep = data, new_sweep(data, prices, rng)
        self.status = self.sweep.status[0]
        self.scale = typical_change(data, prices) or 1.0
        self.steps_per_second = 2e7 / (len(data.jobs) + 200)

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.data.ops)
        return self.divide(steps, threads, max(20.0, ops * ops / 5), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        begin(self.data, self.sweep, plan)
        self.heat_for_moves(effort, MOVES_PER_WINDOW, len(plan.order), is_child)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        anneal_windows(self.data, self.sweep, steps)

    def best(self) -> Plan:
        return self.sweep.best
