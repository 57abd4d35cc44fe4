"""What the search asks of a decoder: one way to turn an order of jobs into a plan."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import TARDY_JOBS
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals, Records, Ticks, record
from shoploom.solver.runtime.jit import bundle, inline, step
from shoploom.solver.runtime.rng import Rng, below, exponential
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import (
    Prices,
    lateness_slopes,
    prices_of,
    typical_change,
    typical_work,
)

STEP_NANOSECONDS = 10_000


class Decoder(ABC):
    """It belongs to one thread, and walks from order to order by its own times."""

    hottest, coldest = 1.0, 0.05
    """Temperatures, as shares of the price of a careless move."""
    tilt = 1.0
    """How many temperatures a typical shift of the hint costs."""
    sweeps = 100
    """How many times a thorough cooling tries each job at each place."""

    def __init__(
        self, data: ProblemData, rng: Rng, move_nanoseconds: float, marks: int = 0
    ) -> None:
        """The order holds the jobs, and so many marks of the decoder's own."""
        self.data, self.prices = data, prices_of(data)
        self.walk = new_walk(len(data.jobs) + marks, rng)
        self.status = self.walk.status[0]
        self.scale, self.typical_shift = typical_change(data) or 1.0, typical_work(data)
        """What a careless move costs, and by how much it delays other jobs."""
        self.tick_price = _tick_price(data, self.prices)
        self.abreast = len(data.options) / len(data.ops)
        self.thorough = (
            self.sweeps * len(self.walk.order) ** 2 * move_nanoseconds / STEP_NANOSECONDS
        )
        """The steps of a cooling that leaves little to gain by a longer one."""

    def crowding(self, metrics: Reals) -> float:
        """How many times over a plan with these metrics pays for a delay near its start."""
        prices, late = self.prices, float(lateness_slopes(self.data, self.prices).mean())
        each = prices.flow + prices.earliness * float(self.data.jobs["earliness_weight"].mean())
        paid = late * metrics[TARDY_JOBS] + each * len(self.data.jobs)
        return 1 + paid / self.tick_price / self.abreast if paid else 1.0

    def begin(self, order: Indexes, steps: float) -> None:
        """Start a walk that will last about so many steps."""
        self.walk.order[:] = self.walk.trial[:] = self.walk.best[:] = order
        self.status["best_score"], self.status["is_priced"] = math.inf, False

    def advance(self, steps: int, heat: float, tilt: float = 1.0) -> None:
        self.status["temperature"] = heat * self.scale
        self.status["tilt"] = tilt * self.tilt * heat * self.scale / self.typical_shift
        self.status["credit"] += steps * STEP_NANOSECONDS
        self._spend_credit()

    def forget_best(self) -> None:
        self.status["best_score"], self.status["is_priced"] = math.inf, False

    def best_plan(self) -> Plan:
        # Decoding overwrites whatever is kept of the current order's times.
        self.status["is_priced"] = self.status["has_improved"] = False
        return self.plan(self.walk.best)

    def order_of(self, slots: Records) -> Indexes:
        """An order that would give about these times."""
        return by_time(slots["start"][self.data.jobs["first_op"]])

    @abstractmethod
    def plan(self, order: Indexes) -> Plan: ...

    @abstractmethod
    def _spend_credit(self) -> None: ...


Recipe = Callable[[ProblemData, Rng], Decoder]


def _tick_price(data: ProblemData, prices: Prices) -> float:
    """Of delaying one job that is late and last."""
    late = lateness_slopes(data, prices).mean() + prices.max_tardiness
    early = prices.earliness * data.jobs["earliness_weight"].mean()
    return float(late + early + prices.flow + prices.makespan + prices.idle * data.site_count)


def by_time(times: Ticks) -> Indexes:
    return np.argsort(times, kind="stable").astype(np.int32)


def ops_in_order(data: ProblemData, order: Indexes) -> Indexes:
    """All operations, job after job."""
    return by_time(np.argsort(order)[data.ops["job"]])


def only_options(data: ProblemData) -> Indexes:
    return np.array(data.ops["first_option"], np.int32)


# Annealing on one order of jobs: the moves, and the acceptance that every decoder shares. A move
# exchanges two blocks of the order, [a, b) and [c, d). With one of them empty, it carries the other
# to a new place.

Move = tuple[int, int, int, int]

STATUS = record(
    reals="score hint best_score best_hint temperature tilt credit", flags="is_priced has_improved"
)
"""The hint is no part of the score. It counts `tilt` times, so that plateaus slope the right way.

`credit` is the work that may still be done, in nanoseconds as estimated from what is counted.
"""


@bundle
class Walk(NamedTuple):
    order: Indexes
    trial: Indexes
    """The same as `order` between moves."""
    best: Indexes
    rng: Rng
    status: Records


def new_walk(size: int, rng: Rng) -> Walk:
    order, trial, best = (np.zeros(size, np.int32) for _ in range(3))
    # Padded, so that threads never write to the same cache line.
    return Walk(order, trial, best, rng, np.zeros(4, STATUS))


@inline
def mostly_small(rng: Rng, most: int) -> int:
    """From 1 to `most`."""
    return 1 + below(rng, max(min(most, 4), most >> below(rng, 5)))


@inline
def draw_move(rng: Rng, first: int, end: int) -> Move:
    """Among the places from `first` to `end`, of which there are at least two."""
    size, kind = end - first, below(rng, 16)
    length = 1 if kind < 10 else mostly_small(rng, min(size - 1, 4 + size // 8))
    span = length + mostly_small(rng, size - length)
    # What would stick out is moved in, which favours the ends: they matter most.
    a = min(max(first, first + below(rng, size + 1) - span // 2), end - span)
    d = a + span
    if kind % 3 == 0:
        return a, a + length, d - min(span - length, 1 + below(rng, length + length // 2)), d
    if kind % 3 == 1:
        return a, a + length, d, d
    return a, a, d - length, d


@inline
def copy_jobs(source: Indexes, first: int, end: int, target: Indexes, to: int) -> int:
    for offset in range(end - first):
        target[to + offset] = source[first + offset]
    return to + end - first


@step
def make_move(walk: Walk, a: int, b: int, c: int, d: int) -> None:
    to = copy_jobs(walk.order, c, d, walk.trial, a)
    to = copy_jobs(walk.order, b, c, walk.trial, to)
    copy_jobs(walk.order, a, b, walk.trial, to)


@inline
def draw_limit(walk: Walk) -> float:
    """What the next trial's score, with its tilted hint, must not exceed."""
    status = walk.status[0]
    if not status.is_priced:
        return math.inf
    slack = status.temperature * exponential(walk.rng)
    return float(status.score + status.tilt * status.hint + slack)


@step
def propose(walk: Walk) -> tuple[int, int, float]:
    """Change the trial. Gives the range that may differ from what was priced, and the limit."""
    if not walk.status[0].is_priced:
        return 0, len(walk.order), math.inf
    a, b, c, d = draw_move(walk.rng, 0, len(walk.order))
    make_move(walk, a, b, c, d)
    return a, d, draw_limit(walk)


@step
def settle(walk: Walk, first: int, end: int, limit: float, score: float, hint: float) -> bool:
    """Go on from the trial if it is within the limit, and say whether it was."""
    status = walk.status[0]
    if score + status.tilt * hint > limit:
        copy_jobs(walk.order, first, end, walk.trial, first)
        return False
    copy_jobs(walk.trial, first, end, walk.order, first)
    status.score, status.hint, status.is_priced = score, hint, True
    keep_if_best(walk, score, hint)
    return True


@inline
def keep_if_best(walk: Walk, score: float, hint: float) -> None:
    status = walk.status[0]
    if score < status.best_score or (score == status.best_score and hint < status.best_hint):
        status.has_improved |= score < status.best_score
        status.best_score, status.best_hint = score, hint
        copy_jobs(walk.trial, 0, len(walk.trial), walk.best, 0)
