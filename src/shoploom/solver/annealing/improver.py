"""Annealing as an episode of the memetic search: one cooling, from hot to cold."""

import numpy as np

from shoploom.solver.annealing.prices import Prices, typical_change
from shoploom.solver.annealing.walk import anneal, begin, new_walk
from shoploom.solver.evolution.improver import Regimen, Style
from shoploom.solver.plan import Plan
from shoploom.solver.rng import Rng
from shoploom.solver.shop.model import Shop

MOVES_PER_STEP = 10
HOT, WARM, COLD, SLACK = 2.5, 1.0, 0.1, 0.3
LENGTH, POOL, FULL = 1.0, 1.0, 3000
OVERRUN, MARGIN, FLOW, TARDY = 0.3, 1.0, 0.0, 0.1
_LEVELS = 50
"""The temperature falls in at least this many stages."""


class AnnealingImprover:
    wants_random_starts = False

    def __init__(self, shop: Shop, prices: Prices, rng: Rng, scale: float | None = None) -> None:
        """`scale` is the unit of temperature, if not the price of a typical move."""
        self.shop, self.walk = shop, new_walk(shop, rng)
        self.gauge = self.walk.gauge[0]
        self.work = float(shop.options["work"].mean()) or 1.0
        self.steps_per_second = 3e7 / (len(shop.ops) + 200)
        self.price(prices, scale)
        self.length = self.progress = self.hottest = self.coldest = 1.0

    def price(self, prices: Prices, scale: float | None = None) -> None:
        self.prices = self.guide = prices
        """`guide` is the part of the prices that is hinted at."""
        self.scale = scale or typical_change(self.shop, prices) or 1.0
        self.gauge["slack"], self.gauge["rounding"] = SLACK * self.scale, 1e-7 * self.scale
        goal = self.shop.goal
        change_price = prices.changes * (goal.reassign_price + goal.shift_price)
        self.gauge["prices_operations"] = any(
            (prices.setup, prices.cost, prices.idle, change_price)
        )

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.shop.ops)
        effort = max(100.0, LENGTH * ops * ops / 4)
        episodes = steps * threads / effort
        if episodes < 8 * threads:
            return Regimen(1, int(steps))
        return Regimen(min(50, round(POOL * episodes**0.5 / 1.5)), int(effort))

    def random_style(self, random: np.random.Generator) -> Style:
        return ()

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        begin(self.shop, self.walk, plan)
        # With few moves for each operation there is no time to rebuild what heat destroys.
        thoroughness = min(
            1.0, MOVES_PER_STEP * effort / len(plan.order) / min(FULL, len(plan.order))
        )
        self.hottest = (WARM if is_child else HOT) * thoroughness
        self.coldest = COLD * thoroughness**0.5
        self.length, self.progress = max(1, effort), 0.0

    def advance(self, steps: int, steps_left: float) -> int:
        remaining = min((1 - self.progress) * self.length, steps_left)
        steps = int(max(1, min(steps, remaining, self.length / _LEVELS)))
        heat = self.hottest * (self.coldest / self.hottest) ** self.progress
        self.gauge["temperature"] = self.scale * heat
        self._try_moves(self._hinted(), steps * MOVES_PER_STEP)
        self.progress += (1 - self.progress) * steps / max(remaining, 1)
        return steps

    def _try_moves(self, prices: Prices, moves: int) -> None:
        anneal(self.shop, self.walk, prices, moves)

    def _hinted(self) -> Prices:
        prices, gauge = self.guide, self.gauge
        return self.prices._replace(
            hint_tardiness=TARDY * prices.tardy_job / self.work,
            hint_flow=FLOW * self.scale / self.work,
            hint_overrun=OVERRUN * (prices.makespan + prices.idle * self.shop.site_count),
            overrun_from=gauge["best_makespan"] - MARGIN * self.work,
            hint_excess=OVERRUN * prices.max_tardiness,
            excess_from=max(0.0, gauge["max_tardiness"] - MARGIN * self.work),
        )

    def is_done(self) -> bool:
        return self.progress >= 1 - 1e-9

    def best(self) -> Plan:
        return self.walk.best

    def has_improved(self) -> bool:
        improved, self.gauge["has_improved"] = self.gauge["has_improved"], False
        return bool(improved)
