"""The makespan of a flow shop, with one order on all machines."""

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
from shoploom.solver.search.job_sequence.flow.beam import Beam, expand, new_beam, node_bytes
from shoploom.solver.search.job_sequence.flow.greedy import iterate
from shoploom.solver.search.job_sequence.flow.insertion import PROGRESS, FlowShop
from shoploom.solver.search.job_sequence.routes import changeovers, ready_times, routing_lags
from shoploom.solver.timing.plan import Plan

BEAM_SHARE = 0.7
IDLE_WEIGHTS = (1.0, 1.0)
_BEAM_BYTES = 16_000_000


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


def _with_machine_0(columns: np.ndarray) -> np.ndarray:
    return np.pad(columns, ((0, 0), (1, 0)))


class FlowDecoder(Decoder):
    """A walk begins with a beam search if it can afford a much wider one than the last."""

    hottest, coldest, sweeps = 0.06, 0.03, 20_000

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        self.shop = _flow_shop(data)
        jobs, machines = self.shop.work.shape
        self.job_nanoseconds = 5 + machines * (4.0 if len(self.shop.setups) else 1.6)
        self.node_nanoseconds = 250 + 8 * machines + jobs * (2 + machines / 8)
        super().__init__(data, rng, self.job_nanoseconds)
        self.beam: Beam | None = None
        self.width, self.least_makespan = 0, np.inf
        self.idle_weight = IDLE_WEIGHTS[int(rng[0]) % 2]

    def begin(self, order: Indexes, steps: float) -> None:
        shop, grain = self.shop, self.data.grain
        jobs, machines = shop.work.shape
        self._note_makespan()
        super().begin(order, steps)
        width = int(BEAM_SHARE * steps * STEP_NANOSECONDS / (jobs * self.node_nanoseconds))
        width = min(width, _BEAM_BYTES // node_bytes(jobs, machines))
        self.beam = None
        if self.least_makespan == np.inf:
            # With every job still to be inserted, longest first, the walk begins as NEH.
            self._restart(by_time(-shop.work.sum(axis=1)), 0)
            return
        self._restart(order, jobs - 1)
        if width > 2 * self.width and not len(shop.setups):
            work, lags = (np.float32(each[:, 1:] / grain) for each in (shop.work, shop.lags))
            free_at = np.float32(shop.heads[0, 1:] / grain)
            self.beam = new_beam(work, lags, free_at, width, self.least_makespan / grain)
            self.beam.state["idle_weight"] = self.idle_weight
            self.width = width

    def plan(self, order: Indexes) -> Plan:
        return Plan(ops_in_order(self.data, order), only_options(self.data))

    def _note_makespan(self) -> None:
        if self.status["best_score"]:
            found = self.status["best_score"] / self.prices.makespan
            self.least_makespan = min(self.least_makespan, round(found, 0))

    def _restart(self, order: Indexes, size: int) -> None:
        self.walk.trial[:] = order
        self.shop.progress[0] = 0
        self.shop.progress["size"] = size

    def _spend_credit(self) -> None:
        if self.beam is not None:
            self._widen(self.beam)
        if self.beam is None:
            iterate(self.shop, self.walk, self.prices.makespan, self.job_nanoseconds)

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
