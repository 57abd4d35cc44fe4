"""Sweeps as an episode of the memetic search."""

import numpy as np

from shoploom.solver import objective
from shoploom.solver.annealing.prices import prices_of, typical_change
from shoploom.solver.evolution.cooling import Cooling
from shoploom.solver.evolution.improver import Regimen, Style
from shoploom.solver.plan import Plan
from shoploom.solver.rng import Rng
from shoploom.solver.shop.model import Shop
from shoploom.solver.shop.traits import has_changeovers, is_a_graph
from shoploom.solver.sweeping.state import begin, new_sweep
from shoploom.solver.sweeping.walk import MOVES_PER_WINDOW, anneal_windows

_SUMS = [objective.MEAN_TARDINESS, objective.WEIGHTED_TARDINESS, objective.MEAN_FLOW_TIME]
_MOST_JOBS = 200
"""A move's price grows with them, until the general annealer is the quicker."""
_MOST_OPERATIONS = 20_000
_FEWEST_EPISODES = 8


def suits_sweeps(shop: Shop) -> bool:
    weights = shop.goal.weights
    return (
        np.count_nonzero(weights[_SUMS]) == np.count_nonzero(weights)
        and len(shop.jobs) <= _MOST_JOBS
        and len(shop.ops) <= _MOST_OPERATIONS
        and is_a_graph(shop)
        and not (len(shop.stretches) or has_changeovers(shop))
    )


class SweepImprover(Cooling):
    def __init__(self, shop: Shop, rng: Rng) -> None:
        prices = prices_of(shop, shop.goal.weights)
        self.shop, self.sweep = shop, new_sweep(shop, prices, rng)
        self.gauge = self.sweep.gauge[0]
        self.scale = typical_change(shop, prices) or 1.0
        self.steps_per_second = 2e7 / (len(shop.jobs) + 200)

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.shop.ops)
        return self.divide(steps, threads, max(20.0, ops * ops / 5), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        begin(self.shop, self.sweep, plan)
        self.heat_for_moves(effort, MOVES_PER_WINDOW, len(plan.order), is_child)

    def walk_at(self, heat: float, steps: int) -> None:
        self.gauge["temperature"] = self.scale * heat
        anneal_windows(self.shop, self.sweep, steps)

    def best(self) -> Plan:
        return self.sweep.best
