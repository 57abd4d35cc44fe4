"""What the annealers share: an episode is one cooling, from hot to cold."""

from abc import ABC, abstractmethod

import numpy as np

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.search.population.improver import Regimen, Style
from shoploom.solver.timing.plan import Plan

_LEVELS, _FEWEST_LEVELS, _WORTH_A_CALL = 50, 6, 100
"""The temperature falls in stages: fewer where one would have too few steps to be worth a call."""


class Cooling(ABC):
    wants_random_starts = False
    status: Record
    is_alone = False
    """Whether one cooling fills the budget, however long that turns out to be."""
    length = progress = hottest = coldest = 1.0
    steps_per_second: float

    @abstractmethod
    def regimen(self, steps: float, threads: int) -> Regimen: ...

    @abstractmethod
    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None: ...

    @abstractmethod
    def best(self) -> Plan: ...

    @abstractmethod
    def walk_at(self, heat: float, steps: int) -> None:
        """`heat` is the temperature as a share of the price of a typical move."""

    def divide(self, steps: float, threads: int, episode: float, fewest: int) -> Regimen:
        """A population if the budget holds `fewest` episodes a thread, else one long cooling."""
        episodes = steps * threads / episode
        self.is_alone = episodes < fewest * threads
        if self.is_alone:
            return Regimen(1, int(steps))
        return Regimen(min(50, round(episodes**0.5 / 1.5)), int(episode))

    def heat(self, steps: int, hottest: float, coldest: float) -> None:
        self.length, self.progress = max(1, steps), 0.0
        self.hottest, self.coldest = hottest, coldest

    def advance(self, steps: int, steps_left: float) -> int:
        remaining = (1 - self.progress) * self.length
        if self.is_alone or remaining > steps_left:
            remaining = steps_left
        stage = max(self.length / _LEVELS, min(self.length / _FEWEST_LEVELS, _WORTH_A_CALL))
        steps = int(max(1, min(steps, remaining, stage)))
        # An episode whose share of the budget rounds to no steps has no heat at all.
        fall = self.coldest / self.hottest if self.hottest else 0.0
        self.walk_at(self.hottest * fall**self.progress, steps)
        self.progress += (1 - self.progress) * steps / max(remaining, 1)
        return steps

    def is_done(self) -> bool:
        return self.progress >= 1 - 1e-9

    def random_style(self, random: np.random.Generator) -> Style:
        return ()

    def has_improved(self) -> bool:
        improved, self.status["has_improved"] = self.status["has_improved"], False
        return bool(improved)
