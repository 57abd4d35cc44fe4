"""What the search asks of a decoder: one way to turn an order of jobs into a plan."""

import math
from abc import ABC, abstractmethod

import numpy as np

from shoploom.solver.compiled.metrics import TARDY_JOBS
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals, Records, Ticks
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.walk import new_walk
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
