"""Two ways to spend most of a walk on finding a better order to go on from."""

import math
from typing import Protocol

from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.flow.beam import expand, new_beam, node_bytes
from shoploom.solver.search.job_sequence.flow.screening import Screen
from shoploom.solver.search.job_sequence.flow.softening import (
    new_soft_shop,
    reinsert_softly,
    soften,
)

_BEAM_SHARE, _BEAM_BYTES = 0.6, 24_000_000
_NEAR = 1.003
"""Times the best makespan: what insertions may still turn into a better one."""
_SOFT_SHARE, _LEVELS = 0.8, 16
_SOFTEST, _HARDEST = 1.0, 0.3
_LEAST_NOISE, _MOST_NOISE = 0.02, 0.5


class Opening(Protocol):
    is_done: bool

    def advance(self, nanoseconds: float) -> float:
        """Work for about so long, and say for how long."""

    def order(self) -> Indexes | None:
        """What it found, if anything."""


class BeamOpening:
    def __init__(self, screen: Screen, rng: Rng, width: int, to_beat: float) -> None:
        work, lags, free_at = screen.work[:, 1:], screen.lags[:, 1:], screen.free_at[1:]
        self.beam = new_beam(work, lags, free_at, width, _NEAR * to_beat)
        # Threads differ in this, or they would all find the same.
        self.beam.state["idle_weight"] = 0.03 * 5 ** (int(rng[0]) / 2**64)
        self.cost, self.is_done = _node_nanoseconds(screen), False

    @staticmethod
    def width_within(screen: Screen, nanoseconds: float) -> int:
        width = _BEAM_SHARE * nanoseconds / (len(screen.work) * _node_nanoseconds(screen))
        return min(int(width), _BEAM_BYTES // node_bytes(*screen.work.shape))

    def advance(self, nanoseconds: float) -> float:
        nodes = math.ceil(nanoseconds / self.cost)
        left = expand(self.beam, nodes)
        self.is_done = left > 0
        return (nodes - left) * self.cost

    def order(self) -> Indexes | None:
        state = self.beam.state[0]
        if not state["count"]:
            return None
        loads = self.beam.loads[state["depth"] % 2, : state["count"], 0]
        best = (loads["end"] + loads["rest"]).max(axis=1).argmin()
        order: Indexes = self.beam.orders[state["depth"] % 2, best]
        return order


def _node_nanoseconds(screen: Screen) -> float:
    jobs, machines = screen.work.shape
    return float(400 + 20 * machines + jobs * (4 + machines / 5))


class SoftOpening:
    """Softness and noise fall in levels. The longer it lasts, the more noise it can undo."""

    def __init__(self, screen: Screen, rng: Rng, order: Indexes, nanoseconds: float) -> None:
        self.work, self.lags, self.rng = screen.work[:, 1:], screen.lags[:, 1:], rng
        jobs, machines = self.work.shape
        self.shop, self.current = new_soft_shop(jobs, machines), order.copy()
        self.cost = jobs * (15 + 3.5 * machines)
        self.per_level = math.ceil(_SOFT_SHARE * nanoseconds / self.cost / _LEVELS)
        sweeps = self.per_level * _LEVELS / jobs
        self.most_noise = min(_MOST_NOISE, max(_LEAST_NOISE, 0.03 * sweeps**0.4))
        self.moves, self.is_done = 0, False

    def advance(self, nanoseconds: float) -> float:
        spent = 0.0
        while spent < nanoseconds and not self.is_done:
            level, done = divmod(self.moves, self.per_level)
            part = level / (_LEVELS - 1)
            if not done:
                soften(self.shop, self.work, self.lags, _SOFTEST * (_HARDEST / _SOFTEST) ** part)
            count = min(self.per_level - done, math.ceil((nanoseconds - spent) / self.cost))
            noise = self.most_noise * (1 - part) + _LEAST_NOISE * part
            reinsert_softly(self.shop, self.current, self.rng, count, noise)
            self.moves, spent = self.moves + count, spent + count * self.cost
            self.is_done = self.moves == self.per_level * _LEVELS
        return spent

    def order(self) -> Indexes | None:
        return self.current
