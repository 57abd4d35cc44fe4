"""The makespan of a flow shop, with one order on all machines."""

import math

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import (
    STEP_NANOSECONDS,
    Decoder,
    by_time,
    only_options,
    ops_in_order,
)
from shoploom.solver.search.job_sequence.flow.iterated_greedy import flow_shop, iterate, new_screen
from shoploom.solver.search.job_sequence.flow.openings import BeamOpening, Opening, SoftOpening
from shoploom.solver.search.job_sequence.routes import starts_level
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.timing.plan import Plan


class FlowDecoder(Decoder):
    """Iterated greedy. Its first walk begins as NEH, and later ones with an opening."""

    hottest, coldest, sweeps = 0.06, 0.03, 20_000

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        self.shop = shop = flow_shop(data)
        jobs, machines = shop.work.shape
        self.job_nanoseconds = 5 + machines * (5.0 if len(shop.setups) else 2.0)
        super().__init__(data, rng, self.job_nanoseconds)
        screened = 0 if len(shop.setups) or shop.work.size > TUNING.most_screened else jobs
        in_grains = shop.work[:screened], shop.lags[:screened], shop.heads[0]
        self.screen = new_screen(*((each / data.grain).astype(np.float32) for each in in_grains))
        self.opening: Opening | None = None
        self.widest, self.least_makespan = jobs, math.inf

    def begin(self, order: Indexes, steps: float) -> None:
        if self.status["best_score"]:
            found = self.status["best_score"] / self.prices.makespan / self.data.grain
            self.least_makespan = min(self.least_makespan, found)
        super().begin(order, steps)
        self.opening = None
        if self.least_makespan == math.inf:
            self._restart(by_time(-self.shop.work.sum(axis=1)), 0)
            return
        self._restart(order, len(order) - 1)
        if len(self.screen.work):
            # One insertion prices the order, so that the walk can end no worse.
            self.status["credit"] = 1.0
            self._iterate()
            self.opening = self._opening(order, steps * STEP_NANOSECONDS)

    def forget_best(self) -> None:
        """This walk is never hot, so its best order may come at any time."""

    def plan(self, order: Indexes) -> Plan:
        return Plan(ops_in_order(self.data, order), only_options(self.data))

    def _opening(self, order: Indexes, nanoseconds: float) -> Opening | None:
        """A beam, if it can be wide for the shop and much wider than the last."""
        width = BeamOpening.width_within(self.screen, nanoseconds)
        if width > 2 * self.widest:
            self.widest = width
            return BeamOpening(self.screen, self.walk.rng, width, self.least_makespan)
        if starts_level(self.data):
            return SoftOpening(self.screen, self.walk.rng, order, nanoseconds)
        return None

    def _restart(self, order: Indexes, size: int) -> None:
        """The jobs from `size` on are still to be inserted."""
        self.walk.trial[:] = order
        self.shop.progress[0] = 0
        self.shop.progress["size"] = size

    def _spend_credit(self) -> None:
        if self.opening and self.status["credit"] > 0:
            self.status["credit"] -= self.opening.advance(self.status["credit"])
            if not self.opening.is_done:
                return
            order, self.opening = self.opening.order(), None
            if order is not None:
                self._restart(order, len(order) - 1)
        self._iterate()

    def _iterate(self) -> None:
        grain, price = self.data.grain, self.prices.makespan
        iterate(self.shop, self.screen, self.walk, grain, price, self.job_nanoseconds)
