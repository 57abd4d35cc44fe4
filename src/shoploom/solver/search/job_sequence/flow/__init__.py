"""The makespan of a flow shop, with one order on all machines."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
from shoploom.solver.search.job_sequence.flow.beam import Beam, expand, new_beam, node_bytes
from shoploom.solver.search.job_sequence.flow.greedy import iterate
from shoploom.solver.search.job_sequence.flow.insertion import PROGRESS, FlowShop
from shoploom.solver.search.job_sequence.flow.screening import new_screen
from shoploom.solver.search.job_sequence.routes import changeovers, ready_times, routing_lags
from shoploom.solver.timing.plan import Plan

_BEAM_SHARE, _BEAM_BYTES = 0.6, 24_000_000
_NEAR = 1.003
"""Times the best makespan: what insertions may still turn into a better one."""
_MOST_SCREENED = 100_000


def setup_count(data: ProblemData) -> int:
    kinds = data.options["kind"].reshape(len(data.jobs), -1)
    return len(np.unique(kinds, axis=0)) ** 2 * kinds.shape[1]


def _flow_shop(data: ProblemData) -> FlowShop:
    jobs = len(data.jobs)
    options = data.options.reshape(jobs, -1)
    machines, lags = data.machines[options["site"][0]], routing_lags(data).reshape(jobs, -1)
    lags[:, 0] = ready_times(data)[data.jobs["first_op"]]
    kinds = _with_machine_0(np.vstack([options["kind"], machines["kind"]]))
    kinds, families = np.unique(kinds, axis=0, return_inverse=True)
    setups = changeovers(data, kinds[:, None], kinds)[0]
    heads, tails = np.zeros((2, jobs + 1, len(machines) + 1), np.int64)
    heads[0, 1:] = machines["free_at"]
    return FlowShop(
        work=_with_machine_0(options["work"]),
        lags=_with_machine_0(lags),
        setups=setups if setups.any() else setups[:0],
        families=families.ravel().astype(np.int32),
        anticipatory=np.append(True, machines["anticipatory"]),
        heads=heads,
        tails=tails,
        scratch=np.zeros(len(machines) + 1, np.int64),
        turns=np.arange(jobs, dtype=np.int32),
        progress=np.zeros(4, PROGRESS),
    )


def _with_machine_0(columns: NDArray[Any]) -> NDArray[Any]:
    return np.pad(columns, ((0, 0), (1, 0)))


class FlowDecoder(Decoder):
    """The first walk begins as NEH. A later one begins with a beam search, if it can afford one
    that is wide for the shop, and much wider than the last."""

    hottest, coldest, sweeps = 0.06, 0.03, 20_000

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        self.shop = shop = _flow_shop(data)
        jobs, machines = shop.work.shape
        self.job_nanoseconds = 5 + machines * (5.0 if len(shop.setups) else 2.0)
        self.node_nanoseconds = 400 + 20 * machines + jobs * (4 + machines / 4)
        super().__init__(data, rng, self.job_nanoseconds)
        screened = 0 if len(shop.setups) or shop.work.size > _MOST_SCREENED else jobs
        in_grains = shop.work[:screened], shop.lags[:screened], shop.heads[0]
        self.screen = new_screen(*((each / data.grain).astype(np.float32) for each in in_grains))
        self.beam: Beam | None = None
        self.width, self.least_makespan = jobs, math.inf

    def begin(self, order: Indexes, steps: float) -> None:
        if self.status["best_score"]:
            found = self.status["best_score"] / self.prices.makespan / self.data.grain
            self.least_makespan = min(self.least_makespan, found)
        super().begin(order, steps)
        self.beam = None
        if self.least_makespan == math.inf:
            self._restart(by_time(-self.shop.work.sum(axis=1)), 0)
            return
        self._restart(order, len(order) - 1)
        work, lags, free_at = self.screen[:3]
        width = int(_BEAM_SHARE * steps * STEP_NANOSECONDS / (len(order) * self.node_nanoseconds))
        width = min(width, _BEAM_BYTES // node_bytes(*work.shape))
        if len(work) and width > 2 * self.width:
            self.width, to_beat = width, _NEAR * self.least_makespan
            self.beam = new_beam(work[:, 1:], lags[:, 1:], free_at[1:], width, to_beat)
            # Threads differ in this, or they would all find the same.
            self.beam.state["idle_weight"] = 0.03 * 5 ** (int(self.walk.rng[0]) / 2**64)

    def plan(self, order: Indexes) -> Plan:
        return Plan(ops_in_order(self.data, order), only_options(self.data))

    def _restart(self, order: Indexes, size: int) -> None:
        self.walk.trial[:] = order
        self.shop.progress[0] = 0
        self.shop.progress["size"] = size

    def _spend_credit(self) -> None:
        if self.beam is not None:
            self._widen(self.beam)
        if self.beam is None:
            grain, price = self.data.grain, self.prices.makespan
            iterate(self.shop, self.screen, self.walk, grain, price, self.job_nanoseconds)

    def _widen(self, beam: Beam) -> None:
        nodes = max(0, int(self.status["credit"] / self.node_nanoseconds))
        left = expand(beam, nodes)
        self.status["credit"] -= (nodes - left) * self.node_nanoseconds
        if left:
            self.beam, state = None, beam.state[0]
            if state["count"]:
                row = state["depth"] % 2
                loads = beam.loads[row, : state["count"], 0]
                best = (loads["end"] + loads["rest"]).max(axis=1).argmin()
                self._restart(beam.orders[row, best], state["depth"] - 1)
