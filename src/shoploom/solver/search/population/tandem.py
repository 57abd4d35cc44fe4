"""Two annealers as one improver: each episode is a cooling by the first, then by the second."""

import numpy as np

from shoploom.solver.search.population.cooling import Cooling
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.timing.plan import Plan

_FINE_SHARE = 0.25
_FINE_HEAT = 0.5, 0.1


class Tandem:
    wants_random_starts = False

    def __init__(self, coarse: Cooling, fine: Cooling) -> None:
        self.coarse, self.fine, self.active = coarse, fine, coarse
        self.steps_per_second = coarse.steps_per_second
        self.coarse_steps = 0

    def regimen(self, steps: float, threads: int) -> Regimen:
        regimen = self.coarse.regimen(steps, threads)
        self.fine.is_alone = self.coarse.is_alone
        return regimen

    def random_style(self, random: np.random.Generator) -> Style:
        return ()

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        self.active, self.coarse_steps = self.coarse, 0
        self.coarse.begin(plan, int(effort * (1 - _FINE_SHARE)), style, is_child)

    def advance(self, steps: int, steps_left: float) -> int:
        if self.active is self.coarse and self.coarse.is_done():
            self.active = self.fine
            effort = int(self.coarse_steps * _FINE_SHARE / (1 - _FINE_SHARE))
            self.fine.begin(self.coarse.best(), effort, (), is_child=True)
            self.fine.heat(effort, *_FINE_HEAT)
        if self.active is self.fine:
            return self.fine.advance(steps, steps_left)
        reserved = _FINE_SHARE * (self.coarse_steps + steps_left)
        taken = self.coarse.advance(steps, max(1, steps_left - reserved))
        self.coarse_steps += taken
        return taken

    def is_done(self) -> bool:
        return self.active is self.fine and self.fine.is_done()

    def best(self) -> Plan:
        return self.active.best()

    def has_improved(self) -> bool:
        # The fine annealer may never better the plan that it was handed.
        return self.coarse.has_improved() | self.fine.has_improved()
