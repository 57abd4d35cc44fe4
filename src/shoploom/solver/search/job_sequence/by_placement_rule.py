"""Whole jobs through the placement rule itself, which fills gaps and chooses machines and people.

It is the slowest decoder, and the only one that is exact under every feature.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.metrics import MEAN_FLOW_TIME, METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.links import is_available
from shoploom.solver.construct.serial import any_order
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records
from shoploom.solver.runtime.jit import bundle, kernel
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import Decoder, Walk, by_time, propose, settle
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear, undo_to
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Plan


@bundle
class Placing(NamedTuple):
    ops: Indexes
    """Each job's, at its own rows, in an order that their arcs allow."""
    free_choice: Indexes
    placed_before: Indexes
    """For each place in the order, how many operations."""
    metrics: Reals
    nanoseconds: float
    """For one operation."""


class PlacedDecoder(Decoder):
    hottest, coldest, tilt, sweeps = 0.3, 0.03, 3.0, 50

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        ops = data.ops
        effort = 1 + 3 * ops["shares"] + 3 * ops["waits_briefly"]
        nanoseconds = 20 + 30 * float((effort * (ops["end_option"] - ops["first_option"])).mean())
        super().__init__(data, rng, nanoseconds * len(ops))
        self.timing, self.ops_in_turn = new_timing(data), any_order(data)
        self.timing.status["fills_gaps"] = True
        clear(data, self.timing)
        self.shop = Placing(
            ops=self.ops_in_turn[by_time(ops["job"][self.ops_in_turn])],
            free_choice=np.full(len(ops), NONE, np.int32),
            placed_before=np.zeros(len(data.jobs) + 1, np.int32),
            metrics=np.zeros(METRIC_COUNT),
            nanoseconds=nanoseconds,
        )

    def order_of(self, slots: Records) -> Indexes:
        """By their ends, so that parts come before what they go into."""
        ops, firsts = self.data.ops, self.data.jobs["first_op"]
        turns = np.maximum.reduceat(np.argsort(self.ops_in_turn), firsts)
        return np.lexsort((turns, np.maximum.reduceat(slots["end"][: len(ops)], firsts))).astype(
            np.int32
        )

    def plan(self, order: Indexes) -> Plan:
        if _price(self.data, self.timing, self.shop, order, 0)[0] == math.inf:
            return Plan(self.ops_in_turn, self.shop.free_choice)
        choice = self.timing.slots["option"][: len(self.data.ops)].copy()
        return Plan(self.timing.placed.copy(), choice, fills_gaps=True)

    def _spend_credit(self) -> None:
        _anneal(self.data, self.timing, self.shop, self.walk)


@kernel
def _anneal(data: ProblemData, timing: Timing, shop: Placing, walk: Walk) -> None:
    # Before this place, the timing holds the current order.
    kept = shop.placed_before[len(walk.order)]
    while walk.status[0].credit > 0:
        first, end, limit = propose(walk)
        kept = min(kept, first)
        redone = len(data.ops) - shop.placed_before[kept]
        score, hint = _price(data, timing, shop, walk.trial, kept)
        is_taken = settle(walk, first, end, limit, score, hint)
        kept = 0 if score == math.inf else len(walk.order) if is_taken else first
        walk.status[0].credit -= 100 + shop.nanoseconds * redone + 5 * len(data.ops)
    shop.placed_before[len(walk.order)] = kept


@kernel
def _price(
    data: ProblemData, timing: Timing, shop: Placing, order: Indexes, first: int
) -> tuple[float, float]:
    """Infinite if a job comes before one that it waits for. The hint is the mean flow time."""
    if first:
        undo_to(data, timing, shop.placed_before[first])
    else:
        clear(data, timing)
    for place in range(first, len(order)):
        job, shop.placed_before[place] = data.jobs[order[place]], timing.status[0].placed
        for row in range(job.first_op, job.end_op):
            if not is_available(data, timing, shop.ops[row]):
                return math.inf, 0.0
            place_entry(data, timing, shop.ops, row, shop.free_choice)
    return evaluate(data, timing, shop.metrics), shop.metrics[MEAN_FLOW_TIME] * TICKS_PER_UNIT
