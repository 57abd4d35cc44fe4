"""A plain hybrid flow shop: all jobs pass all stages, and a stage's machines are alike."""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records, Ticks
from shoploom.solver.runtime.jit import bundle, inline, kernel
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import Decoder, Walk, by_time, propose, settle
from shoploom.solver.search.job_sequence.routes import counts_last_end
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.search.tables import ready_times
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, job_price, peak_price


class HybridFlowDecoder(Decoder):
    hottest, coldest, tilt, sweeps = 0.2, 0.015, 8.0, 150

    def __init__(self, data: ProblemData, rng: Rng, *, from_both_ends: bool) -> None:
        jobs = len(data.jobs)
        ops, split = data.ops.reshape(jobs, -1).T, jobs // 2 if from_both_ends else jobs
        widths = np.array(ops["end_option"][:, 0] - ops["first_option"][:, 0], np.int32)
        nanoseconds = 2 + 1.5 * float(np.where(widths > FEW, widths, 2).sum())
        super().__init__(data, rng, nanoseconds * jobs)
        self.work = work = data.options["work"][ops["first_option"]] // data.grain
        ready = np.zeros((2, jobs), np.int64)
        free_at = data.machines["free_at"][data.options["site"][0]]
        ready[0] = np.maximum(ready_times(data)[data.jobs["first_op"]], free_at) // data.grain
        tails = np.sort(work.sum(axis=0) - work.cumsum(axis=0)) * (not from_both_ends)
        if counts_last_end(data):
            # Here the hint says more of an order than the makespan does.
            self.hottest, self.coldest, self.tilt = 0.7, 0.025, 60.0
        self.shop = HybridShop(
            work=np.ascontiguousarray((work << JOB_BITS) + np.arange(jobs)),
            ready=(ready << JOB_BITS) + np.arange(jobs),
            widths=widths,
            split=split,
            arrivals=np.zeros(jobs, np.int64),
            keys=np.zeros((2, len(widths), jobs + widths.max()), np.int64),
            ends=np.zeros((2, widths.sum()), np.int64),
            kept_ends=np.zeros((2, widths.sum()), np.int64),
            first_machines=(widths.cumsum() - widths).astype(np.int32),
            margins=np.array([row[:n].mean() for row, n in zip(tails, widths, strict=True)]),
            softness=TUNING.hybrid_softness * self.typical_shift / data.grain,
            prices=self.prices,
            prices_jobs=not counts_last_end(data),
            nanoseconds=nanoseconds,
        )

    def order_of(self, slots: Records) -> Indexes:
        order = super().order_of(slots)
        back = order[self.shop.split :]
        back[:] = back[by_time(slots["end"][self.data.jobs["end_op"][back] - 1])]
        return order

    def plan(self, order: Indexes) -> Plan:
        """By start, each on the machine that ends it first. That is never later than priced."""
        shop, starts = self.shop, np.empty_like(self.work)
        price(self.data, shop, order, 0, len(order))
        facing = 2 * shop.first_machines + shop.widths - 1
        facing = np.repeat(facing, shop.widths) - np.arange(shop.ends.shape[1])
        horizon = (shop.ends[0] + shop.ends[1, facing]).max()
        for stage, width in enumerate(shop.widths):
            front = shop.keys[0, stage, width : width + shop.split]
            back = shop.keys[1, stage, width : width + len(order) - shop.split]
            starts[stage, front & JOB] = (front >> JOB_BITS) - self.work[stage, front & JOB]
            starts[stage, back & JOB] = horizon - (back >> JOB_BITS)
        return Plan(by_time(starts.T.ravel()), np.full(starts.size, NONE, np.int32))

    def _spend_credit(self) -> None:
        anneal(self.data, self.shop, self.walk)


# Pricing an order of a plain hybrid flow shop. For the makespan, the back of the order may be timed
# from the shop's end, as side 1. On each stage, the machine that the front leaves last then takes
# the least of the back. A move changes only its own side, and both ends of the plan are shaped
# directly.


@bundle
class HybridShop(NamedTuple):
    work: Ticks
    """Keys, by stage and job."""
    ready: Ticks
    """Keys, by side and job."""
    widths: Indexes
    """How many machines each stage has."""
    split: int
    """How many jobs are in front."""
    arrivals: Ticks
    keys: Ticks
    """By side and stage, as `serve` leaves them."""
    ends: Ticks
    """By side and machine, of the order on trial. A stage's are together, in rising order."""
    kept_ends: Ticks
    first_machines: Indexes
    margins: Reals
    """For each stage, the least time from its end to the last, where no job is in the back."""
    softness: float
    prices: Prices
    prices_jobs: bool
    """Whether more counts than the last end. All jobs are then in front."""
    nanoseconds: float
    """For one job."""


@kernel
def anneal(data: ProblemData, shop: HybridShop, walk: Walk) -> None:
    jobs = len(walk.order)
    while walk.status[0].credit > 0:
        first, end, limit = propose(walk)
        score, hint = price(data, shop, walk.trial, first, end)
        is_taken = settle(walk, first, end, limit, score, hint)
        source, target = (shop.ends, shop.kept_ends) if is_taken else (shop.kept_ends, shop.ends)
        for side in range(2):
            for machine in range(source.shape[1]):
                target[side, machine] = source[side, machine]
        timed = shop.split * (first < shop.split) + (jobs - shop.split) * (end > shop.split)
        walk.status[0].credit -= 100 + shop.nanoseconds * (timed + 8)


@kernel
def price(
    data: ProblemData, shop: HybridShop, order: Indexes, first: int, end: int
) -> tuple[float, float]:
    """Only places from `first` to `end` have changed.

    The hint is a soft maximum, over the stages, of their machines' mean end. It sees idle time, but
    not how evenly the machines end, which changes at random with almost every move.
    """
    for side in range(2):
        if end > shop.split if side else first < shop.split:
            _time_side(shop, order, side)
    stages = len(shop.widths)
    makespan, peak, total = 0, 0.0, 0.0
    for stage in range(stages):
        width, mean = shop.widths[stage], shop.margins[stage]
        ends = shop.ends[:, shop.first_machines[stage] :]
        for machine in range(width):
            length = ends[0, machine] + ends[1, width - 1 - machine]
            makespan, mean = max(makespan, length), mean + length / width
        lesser = math.exp(-abs(mean - peak) / shop.softness)
        total, peak = (total * lesser + 1, mean) if mean > peak else (total + lesser, peak)
    score, tardiness = 0.0, 0
    for key in shop.keys[0, stages - 1, shop.widths[stages - 1] :][: len(order) * shop.prices_jobs]:
        job, done = data.jobs[key & JOB], (key >> JOB_BITS) * data.grain
        score, tardiness = score + job_price(shop.prices, job, done), max(tardiness, done - job.due)
    score += peak_price(data, shop.prices, makespan * data.grain, tardiness)
    return score, (peak + shop.softness * math.log(total)) * data.grain


@inline
def _time_side(shop: HybridShop, order: Indexes, side: int) -> None:
    stages, count = len(shop.widths), len(order) - shop.split if side else shop.split
    arrivals = shop.arrivals[:count]
    for place in range(count):
        arrivals[place] = shop.ready[side, order[len(order) - 1 - place if side else place]]
    for turn in range(stages):
        stage = stages - 1 - turn if side else turn
        keys, width = shop.keys[side, stage], shop.widths[stage]
        serve(arrivals, shop.work[stage], keys, width)
        arrivals = keys[width : width + count]
        for machine in range(width):
            shop.ends[side, shop.first_machines[stage] + machine] = (
                keys[count + machine] >> JOB_BITS
            )


# One stage of like machines, which takes jobs as they arrive, on the machine that is free first.
# Jobs then leave in the order in which machines are taken again, so nothing has to be sorted. A
# time in grains and its job are packed into one key.

JOB_BITS = 14
JOB = (1 << JOB_BITS) - 1
FEW = 5
_ABSENT = 2**62


@inline
def serve(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """Fill `ends` with a zero for each machine, and then the jobs' ends in rising order."""
    if width <= FEW:
        _serve_few(arrivals, work, ends, width)
    else:
        _serve_many(arrivals, work, ends, width)


@inline
def _serve_many(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """When job number `i` arrives, the machines' ends are the `width` keys from `ends[i]` on."""
    for place in range(width):
        ends[place] = 0
    for place in range(len(arrivals)):
        arrival = arrivals[place]
        key = (max(arrival, ends[place]) & ~JOB) + work[arrival & JOB]
        for machine in range(place + 1, place + width):
            ends[machine], key = min(ends[machine], key), max(ends[machine], key)
        ends[place + width] = key


@inline
def _serve_few(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """Likewise, with the machines' ends in registers."""
    a, b, c = 0, _ABSENT * (width < 2), _ABSENT * (width < 3)
    d, e = _ABSENT * (width < 4), _ABSENT * (width < 5)
    for place in range(len(arrivals) + width):
        ends[place], key = a, _ABSENT
        if place < len(arrivals):
            key = (max(arrivals[place], a) & ~JOB) + work[arrivals[place] & JOB]
        a, b, c = min(b, key), min(c, max(b, key)), min(d, max(c, key))
        d, e = min(e, max(d, key)), max(e, key)
