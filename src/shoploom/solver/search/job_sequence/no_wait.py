"""Jobs that never wait, on any routes: each is put whole at its earliest fit, and may pass others.

For two jobs, the differences between their starts at which they would meet on a machine are a few
intervals, which are worked out once (Schuster 2006).
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals, Records, Ticks, record, table
from shoploom.solver.runtime.jit import bundle, inline, kernel
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import (
    Decoder,
    Walk,
    by_time,
    only_options,
    ops_in_order,
    propose,
    settle,
)
from shoploom.solver.search.job_sequence.routes import routing_lags
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.search.tables import changeovers, ready_times
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, job_price, peak_price

CLASH = record(ticks="after before")
"""An open interval. Each pair of jobs has them in rising order, and then one that is never met."""

_FAR = 2**61


@bundle
class Timetable(NamedTuple):
    clashes: Records
    first_clash: Indexes
    """By the job to be placed and a placed one. They limit the first's start less the second's."""
    ready: Ticks
    lengths: Ticks
    starts: Ticks
    """By place in the order."""
    trial_starts: Ticks
    cursors: Indexes
    prices: Prices


def rigid_starts(data: ProblemData) -> Ticks | None:
    """Each operation's start within its job, or None if any has a choice of it."""
    ops, lags = data.ops, routing_lags(data)
    arcs = data.arcs[data.arcs["source"] < len(ops)]
    if len(data.options) > len(ops) or (arcs["max_lag"] != lags[arcs["target"]]).any():
        return None
    starts = np.cumsum(lags + data.options["work"]) - data.options["work"]
    return np.asarray(starts - starts[data.jobs["first_op"][ops["job"]]])


def meeting_count(data: ProblemData) -> int:
    return int((np.bincount(data.options["machine"]) ** 2).sum()) + len(data.jobs) ** 2


def clashes_of(data: ProblemData, starts: Ticks, direction: int) -> tuple[Records, Indexes]:
    options, job_of, jobs = data.options, data.ops["job"], len(data.jobs)
    ends = starts + options["work"]
    never = np.full(jobs * jobs, _FAR)
    parts = [(np.arange(jobs * jobs), never, never)]
    for machine in np.unique(options["machine"]):
        own = np.flatnonzero(options["machine"] == machine)
        setups = changeovers(data, options["kind"][own, None], options["kind"][own])[0]
        # By row, the least difference of starts at which a job comes behind the column's.
        behind = ends[own] + setups.T - starts[own, None]
        if direction < 0:
            lengths = ends[data.jobs["end_op"][job_of[own]] - 1]
            behind = behind.T + lengths - lengths[:, None]
        parts.append(
            ((job_of[own, None] * jobs + job_of[own]).ravel(), -behind.T.ravel(), behind.ravel())
        )
    pairs, afters, befores = (np.concatenate(column) for column in zip(*parts, strict=True))
    # With both ends sorted on their own, a gap is where one begins after all before it have ended.
    afters, befores = afters[np.lexsort((afters, pairs))], befores[np.lexsort((befores, pairs))]
    pairs = np.sort(pairs)
    begins = np.append(True, (pairs[1:] != pairs[:-1]) | (afters[1:] >= befores[:-1]))
    clashes = table(
        CLASH, int(begins.sum()), after=afters[begins], before=befores[np.roll(begins, -1)]
    )
    first = np.searchsorted(pairs[begins], np.arange(jobs * jobs)).astype(np.int32)
    return clashes, first.reshape(jobs, jobs)


class RigidDecoder(Decoder):
    hottest, coldest, tilt, sweeps = 2.0, 0.8, 0.5, 200

    def __init__(
        self, data: ProblemData, rng: Rng, starts: Ticks, *, is_mirrored: bool = False
    ) -> None:
        jobs, options = len(data.jobs), data.options
        super().__init__(data, rng, 100 * jobs)
        self.offsets, self.is_mirrored = starts, is_mirrored
        machines = data.machines[options["machine"]]
        free_at = machines["free_at"] + changeovers(data, machines["kind"], options["kind"])[0]
        ready = np.maximum(ready_times(data), free_at) - starts
        self.shop = Timetable(
            *clashes_of(data, starts, -1 if is_mirrored else 1),
            ready=np.maximum.reduceat(ready, data.jobs["first_op"]),
            lengths=(starts + options["work"])[data.jobs["end_op"] - 1],
            starts=np.zeros(jobs, np.int64),
            trial_starts=np.zeros(jobs, np.int64),
            cursors=np.zeros(jobs, np.int32),
            prices=self.prices,
        )

    def order_of(self, slots: Records) -> Indexes:
        if self.is_mirrored:
            return by_time(-slots["end"][self.data.jobs["end_op"] - 1])
        return super().order_of(slots)

    def crowding(self, metrics: Reals) -> float:
        """A job that moves leaves most others where they are."""
        return math.sqrt(super().crowding(metrics))

    def plan(self, order: Indexes) -> Plan:
        data, shop = self.data, self.shop
        _price(data, shop, order, 0, math.inf)
        starts = shop.trial_starts[np.argsort(order)]
        if self.is_mirrored:
            ends = starts + shop.lengths
            starts = ends.max() + shop.ready.min() - ends
        delays = starts[data.ops["job"]] + self.offsets
        return Plan(
            ops_in_order(data, by_time(starts)), only_options(data), delays, fills_gaps=True
        )

    def _spend_credit(self) -> None:
        _anneal(self.data, self.shop, self.walk)


@kernel
def _anneal(data: ProblemData, shop: Timetable, walk: Walk) -> None:
    while walk.status[0].credit > 0:
        first, end, limit = propose(walk)
        score, hint, looks = _price(data, shop, walk.trial, first, limit)
        if settle(walk, first, end, limit, score, hint):
            for place in range(first, len(shop.starts)):
                shop.starts[place] = shop.trial_starts[place]
        walk.status[0].credit -= 100 + 4 * looks


@kernel
def _price(
    data: ProblemData, shop: Timetable, order: Indexes, first: int, limit: float
) -> tuple[float, float, int]:
    """The jobs before `first` are where they were. The hint is the mean end; the last, the work."""
    price = ends = score = 0.0
    makespan = tardiness = looks = 0
    for place in range(len(order)):
        job, start = order[place], shop.starts[place]
        if place >= first:
            start, count = _earliest_fit(shop, order, place)
            looks += count
        shop.trial_starts[place], end = start, start + shop.lengths[job]
        price, ends = price + job_price(shop.prices, data.jobs[job], end), ends + end
        makespan, tardiness = max(makespan, end), max(tardiness, end - data.jobs[job].due)
        score = price + peak_price(data, shop.prices, makespan, tardiness)
        if score > limit:
            break
    return score, ends / len(order), looks + len(order)


@inline
def _earliest_fit(shop: Timetable, order: Indexes, place: int) -> tuple[int, int]:
    job, starts, cursors = order[place], shop.trial_starts, shop.cursors
    start = shop.ready[job]
    if place > TUNING.most_passed:
        start = max(start, starts[place - TUNING.most_passed])
    for other in range(place):
        cursors[other] = shop.first_clash[job, order[other]]
    other, clear, looks = place, 0, 0
    while clear < place:
        other = (other or place) - 1
        cursor, difference = cursors[other], start - starts[other]
        while shop.clashes[cursor].before <= difference:
            cursor += 1
        cursors[other], clear, looks = cursor, clear + 1, looks + 1
        if shop.clashes[cursor].after < difference:
            start, clear = starts[other] + shop.clashes[cursor].before, 1
    return start, looks
