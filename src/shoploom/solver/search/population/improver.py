"""Local search as the population sees it: episodes that can be run a few steps at a time."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from shoploom.solver.runtime.jit import search_time
from shoploom.solver.search.interface import Slice
from shoploom.solver.timing.plan import Plan

Style = tuple[int, ...]
"""An improver's settings for one episode. Children inherit them, so what suits a shop spreads."""


class Regimen(NamedTuple):
    """How a budget is divided."""

    pool_size: int
    effort: int
    """The length of an episode, in the improver's own terms."""


class Improver(Protocol):
    steps_per_second: float
    """A guess from the shop's size alone, which serves until the speed is measured."""
    wants_random_starts: bool
    """Whether it stays near its start, so that a varied population needs varied starts."""

    def regimen(self, steps: float, threads: int) -> Regimen:
        """For a budget of so many steps on each thread."""

    def random_style(self, random: np.random.Generator) -> Style: ...

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None: ...

    def advance(self, steps: int, steps_left: float) -> int:
        """Take at most `steps`, and say how many. `steps_left` is what remains of the budget."""

    def is_done(self) -> bool: ...

    def best(self) -> Plan:
        """The best plan of this episode, in a buffer that the next step may overwrite."""

    def has_improved(self) -> bool:
        """Whether `best` changed since this was last asked."""


class Pace:
    """Cuts one thread's share of a slice into steps."""

    _SLICE_SECONDS = 0.05
    _CALL_SECONDS = 0.02

    def __init__(self, steps_per_second: float) -> None:
        self.guess = self.rate = steps_per_second
        self._steps, self._seconds = 0.0, 0.0

    def run(self, turn: Slice, work: Callable[[int, float], int]) -> int:
        """Fill a slice with calls of `work(steps, steps_left)`, which says how many it took."""
        stride, taken = self.stride(turn), 0
        while True:
            began = search_time()
            wanted = stride - taken if stride else self.steps_within(turn.ends_at - began)
            steps = work(wanted, max(1.0, self.steps_left(turn) - taken))
            self.measure(steps, search_time() - began)
            taken += steps
            if taken >= stride if stride else turn.is_over():
                return taken

    def stride(self, turn: Slice) -> int | None:
        """The steps of a slice under an iteration budget, which the clock must not decide."""
        if turn.iterations_left is None:
            return None
        return min(turn.iterations_left, max(1, int(self.guess * self._SLICE_SECONDS)))

    def steps_within(self, seconds: float) -> int:
        return max(1, int(self.rate * min(seconds, self._CALL_SECONDS)))

    def steps_left(self, turn: Slice) -> float:
        if turn.iterations_left is None:
            return self.rate * max(turn.seconds_left, 0.0)
        return turn.iterations_left

    def measure(self, steps: int, seconds: float) -> None:
        # Old measurements fade, since steps get cheaper or more expensive as a search goes on.
        self._steps, self._seconds = 0.98 * self._steps + steps, 0.98 * self._seconds + seconds
        self.rate = max(self._steps, 1.0) / max(self._seconds, 1e-6)
