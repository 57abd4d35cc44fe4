"""Annealing as an episode of the memetic search: one cooling, from hot to cold."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.annealing.walk import anneal, begin, new_walk
from shoploom.solver.search.population.cooling import Cooling
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, typical_change

_MOVES_PER_STEP = 10
_SLACK = 0.3
"""Of a typical move's price: how much a half-timed move may still be hoped to win back."""
_NEAR_MISS_SHARE = 0.3
_TARDY_SHARE = 0.1
"""These two weigh the hints against the prices that they stand for."""
_FEWEST_EPISODES = 8


class AnnealingImprover(Cooling):
    def __init__(
        self, data: ProblemData, prices: Prices, rng: Rng, scale: float | None = None
    ) -> None:
        """`scale` is the unit of temperature, if not the price of a typical move."""
        self.data, self.walk = data, new_walk(data, rng)
        self.status = self.walk.status[0]
        self.work = float(data.options["work"].mean()) or 1.0
        self.steps_per_second = 3e7 / (len(data.ops) + 200)
        self.price(prices, scale)

    def price(self, prices: Prices, scale: float | None = None) -> None:
        self.prices = self.guide = prices
        """`guide` is the part of the prices that is hinted at."""
        self.scale = scale or typical_change(self.data, prices) or 1.0
        self.status["slack"], self.status["rounding"] = _SLACK * self.scale, 1e-7 * self.scale
        goal = self.data.goal
        change_price = prices.changes * (goal.reassign_price + goal.shift_price)
        self.status["prices_operations"] = any(
            (prices.setup, prices.cost, prices.idle, change_price)
        )

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.data.ops)
        return self.divide(steps, threads, max(100.0, ops * ops / 4), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        begin(self.data, self.walk, plan)
        self.heat_for_moves(effort, _MOVES_PER_STEP, len(plan.order), is_child)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        self._try_moves(self._hinted(), steps * _MOVES_PER_STEP)

    def _try_moves(self, prices: Prices, moves: int) -> None:
        anneal(self.data, self.walk, prices, moves)

    def _hinted(self) -> Prices:
        prices, status = self.guide, self.status
        return self.prices._replace(
            hint_tardiness=_TARDY_SHARE * prices.tardy_job / self.work,
            hint_overrun=_NEAR_MISS_SHARE * (prices.makespan + prices.idle * self.data.site_count),
            overrun_from=status["best_makespan"] - self.work,
            hint_excess=_NEAR_MISS_SHARE * prices.max_tardiness,
            excess_from=max(0.0, status["max_tardiness"] - self.work),
        )

    def best(self) -> Plan:
        return self.walk.best
