"""One walk of a decoder, from hot to cold."""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.search.job_sequence.decoder import Decoder
from shoploom.solver.timing.plan import Candidate

_LEVELS, _WORTH_A_CALL = 40, 20
_QUENCH = 0.1
"""The last part of a cooling, in which the heat goes to nothing."""
_MOST_STRETCH = 3.0
"""The speed is only a guess at first. But a budget that grows by more deserves a new cooling."""
_FORGETTING = 0.2
"""When a child forgets its start. Else most would give that back, and the pool would not vary."""
_HASTY = 1 / 3
"""Of a thorough cooling. In a shorter one, full heat would destroy more than can be rebuilt."""


class Style(NamedTuple):
    """Children inherit the factors with a small change, so what suits a shop spreads."""

    heat: float = 1.0
    tilt: float = 1.0
    warmth: float = 1.0
    """Where the cooling begins, between the decoder's coldest (0) and hottest (1)."""


class Cooling:
    def __init__(
        self,
        decoder: Decoder,
        order: Indexes,
        style: Style,
        steps: float,
        best: Candidate,
        fills_budget: bool,
    ) -> None:
        self.decoder, self.style, self.fills_budget = decoder, style, fills_budget
        self.length, self.progress = max(steps, _WORTH_A_CALL), 0.0
        self.forgets = not fills_budget
        thoroughness = min(1.0, self.length / decoder.thorough / _HASTY)
        crowding = decoder.crowding(best.metrics)
        self.coldest = style.heat * decoder.coldest * crowding**0.75 * thoroughness**0.25
        hottest = style.heat * decoder.hottest * crowding**0.85 * thoroughness**0.5
        self.hottest = self.coldest * max(1.0, hottest / self.coldest) ** style.warmth
        # Where many jobs pay for a delay, the score itself has a slope.
        self.tilt = style.tilt / crowding**0.6
        decoder.begin(order, self.length)

    @property
    def is_done(self) -> bool:
        return self.progress >= 1 - 1e-9

    def advance(self, wanted: int, steps_left: float) -> int:
        """Take at most so many steps, and end with the budget at the latest."""
        stretch = _MOST_STRETCH if self.fills_budget else 1.0
        remaining = min(stretch * (1 - self.progress) * self.length, steps_left)
        steps = int(max(1, min(wanted, remaining, max(self.length / _LEVELS, _WORTH_A_CALL))))
        if self.forgets and self.progress > _FORGETTING:
            self.forgets = False
            self.decoder.forget_best()
        heat = self.hottest * (self.coldest / self.hottest) ** self.progress
        self.decoder.advance(steps, heat * min(1.0, (1 - self.progress) / _QUENCH), self.tilt)
        self.progress += (1 - self.progress) * steps / max(remaining, 1)
        if remaining - steps < _WORTH_A_CALL / 2:
            self.progress = 1.0
        return steps
