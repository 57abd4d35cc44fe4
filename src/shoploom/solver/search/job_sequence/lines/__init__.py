"""Orders on lines, where a move is priced from the few links that it changes."""

from collections.abc import Callable

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Records
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import Decoder, only_options, ops_in_order
from shoploom.solver.search.job_sequence.idle_time import delays_for
from shoploom.solver.search.job_sequence.lines.annealing import anneal
from shoploom.solver.search.job_sequence.lines.pricing import adopt_lines
from shoploom.solver.search.job_sequence.lines.state import Layout, new_lines
from shoploom.solver.timing.plan import Plan

_MOVE_NANOSECONDS = 90
_LEAST_SHIFT = 0.05
"""Of an operation's length."""


class LineDecoder(Decoder):
    hottest, coldest, tilt, sweeps = 0.15, 0.018, 2.5, 200

    def __init__(self, data: ProblemData, rng: Rng, layout: Callable[[], Layout]) -> None:
        self.machines = layout().machines
        super().__init__(data, rng, _MOVE_NANOSECONDS, marks=len(self.machines))
        self.shop, self.sequence = new_lines(data, layout(), self.prices)
        # Jobs that change places delay the rest only by the difference in setups.
        shift = float(self.shop.links["setup"].std()) + _LEAST_SHIFT * self.typical_shift
        self.scale += self.tick_price * (shift - self.typical_shift)
        self.typical_shift = shift

    def order_of(self, slots: Records) -> Indexes:
        last = slots[self.data.jobs["end_op"] - 1]
        marks = np.arange(len(self.machines))
        lines = np.minimum(np.searchsorted(self.machines, last["machine"]), marks[-1])
        ends = np.append(last["end"], np.full(len(marks), -1))
        return np.lexsort((ends, np.append(lines, marks))).astype(np.int32)

    def plan(self, order: Indexes) -> Plan:
        data, shop = self.data, self.shop
        adopt_lines(data, shop, self.sequence, order, 0, len(order))
        places = shop.places[shop.place_of[: len(data.jobs)]]
        choice = only_options(data)
        if len(data.ops) == len(data.jobs):
            choice[:] = shop.tasks["option"][places["line"], np.arange(len(places))]
        ends = np.ascontiguousarray(places["end"])
        # In order of time, so that tools and people go to who needs them first.
        jobs = np.lexsort((shop.place_of[: len(ends)], ends)).astype(np.int32)
        return Plan(ops_in_order(data, jobs), choice, delays_for(data, choice, ends))

    def _spend_credit(self) -> None:
        anneal(self.data, self.shop, self.sequence, self.walk)
