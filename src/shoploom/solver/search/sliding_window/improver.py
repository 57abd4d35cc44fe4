"""Sweeps as an episode of the memetic search."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.population.cooling import Cooling
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.search.sliding_window.state import begin, new_sweep
from shoploom.solver.search.sliding_window.walk import MOVES_PER_WINDOW, anneal_windows
from shoploom.solver.timing.plan import Plan, in_time_order, time_plan
from shoploom.solver.timing.prices import prices_of, typical_change
from shoploom.solver.timing.state import new_timing

_HOT, _WARM, _COLD = 2.5, 1.0, 0.1
_THOROUGH = 3000
"""Moves for each operation, which are enough however large the shop."""
_FEWEST_EPISODES = 8


class SweepImprover(Cooling):
    def __init__(self, data: ProblemData, rng: Rng) -> None:
        prices = prices_of(data)
        self.data, self.sweep = data, new_sweep(data, prices, rng)
        self.status, self.timing = self.sweep.status[0], new_timing(data)
        self.scale = typical_change(data) or 1.0
        self.steps_per_second = 2e7 / (len(data.jobs) + 200)

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.data.ops)
        return self.divide(steps, threads, max(20.0, ops * ops / 5), _FEWEST_EPISODES)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        time_plan(self.data, self.timing, plan)
        begin(self.data, self.sweep, in_time_order(self.data, self.timing))
        # With few moves for each operation, heat would destroy too much to rebuild.
        ops = len(plan.order)
        thoroughness = min(1.0, effort * MOVES_PER_WINDOW / ops / min(_THOROUGH, ops))
        self.heat(effort, (_WARM if is_child else _HOT) * thoroughness, _COLD * thoroughness**0.5)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        anneal_windows(self.data, self.sweep, steps)

    def best(self) -> Plan:
        return Plan(self.sweep.best_order, self.sweep.best_choice)
