"""Pricing an order of a plain hybrid flow shop.

For the makespan, the back of the order may be timed from the shop's end, as side 1. On each stage,
the machine that the front leaves last then takes the least of the back. A move changes only its
own side, and both ends of the plan are shaped directly.
"""

import math
from typing import NamedTuple

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals, Ticks
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.search.job_sequence.hybrid_flow.serving import JOB, JOB_BITS, serve
from shoploom.solver.search.job_sequence.walk import Walk, propose, settle
from shoploom.solver.timing.prices import Prices, job_price, peak_price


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
