"""A plain hybrid flow shop: all jobs pass all stages, and a stage's machines are alike.

Each stage takes jobs as they arrive, on the machine that is free first. So jobs leave in the order
in which machines are taken again, and nothing has to be sorted. A time and its job are one key.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Ticks
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import Reversible, by_time
from shoploom.solver.search.job_sequence.routes import counts_last_end, ready_times
from shoploom.solver.search.job_sequence.walk import Walk, propose, settle
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, job_price, peak_price

JOB_BITS = 14
_JOB = (1 << JOB_BITS) - 1
_FEW, _ABSENT = 5, 2**62


@bundle
class Stages(NamedTuple):
    work: Ticks
    """Keys, by stage and job. Their times are in grains."""
    ready: Ticks
    widths: Indexes
    """How many machines each stage has."""
    keys: Ticks
    """Row `s + 1` has the ends at stage `s` in rising order, after a zero for each machine."""
    prices: Prices
    priced_jobs: int
    """How many of the last to end."""
    nanoseconds: float


class ParallelStages(Reversible):
    hottest, coldest, tilt, sweeps = 0.2, 0.015, 8.0, 50

    def __init__(self, data: ProblemData, rng: Rng, *, is_mirrored: bool = False) -> None:
        jobs = len(data.jobs)
        self.is_mirrored, self.direction = is_mirrored, -1 if is_mirrored else 1
        ops = data.ops.reshape(jobs, -1).T[:: self.direction]
        widths = np.array(ops["end_option"][:, 0] - ops["first_option"][:, 0], np.int32)
        nanoseconds = 50 + jobs * (2 + 1.5 * float(np.where(widths > _FEW, widths, 2).sum()))
        super().__init__(data, rng, nanoseconds)
        self.work = data.options["work"][ops["first_option"]] // data.grain
        ready = np.maximum(ready_times(data)[data.jobs["first_op"]], data.machines["free_at"].min())
        self.shop = Stages(
            work=np.ascontiguousarray((self.work << JOB_BITS) + np.arange(jobs)),
            ready=(ready // data.grain << JOB_BITS) + np.arange(jobs),
            widths=widths,
            keys=np.zeros((len(widths) + 1, jobs + widths.max()), np.int64),
            prices=self.prices,
            priced_jobs=1 if counts_last_end(data) else jobs,
            nanoseconds=nanoseconds,
        )

    def plan(self, order: Indexes) -> Plan:
        _price(self.data, self.shop, order)
        ends = np.empty_like(self.work)
        for stage, width in enumerate(self.shop.widths):
            keys = self.shop.keys[stage + 1, width : width + len(order)]
            ends[stage, keys & _JOB] = keys >> JOB_BITS
        starts = -ends[::-1] if self.is_mirrored else ends - self.work
        return Plan(by_time(starts.T.ravel()), np.full(starts.size, NONE, np.int32))

    def _spend_credit(self) -> None:
        _anneal(self.data, self.shop, self.walk)


@kernel
def _anneal(data: ProblemData, shop: Stages, walk: Walk) -> None:
    while walk.status[0].credit > 0:
        first, end, limit = propose(walk)
        score, hint = _price(data, shop, walk.trial)
        settle(walk, first, end, limit, score, hint)
        walk.status[0].credit -= shop.nanoseconds


@kernel
def _price(data: ProblemData, shop: Stages, order: Indexes) -> tuple[float, float]:
    """The hint is the mean end of all machines."""
    keys, jobs, skipped, ends = shop.keys, len(order), 0, 0.0
    for place in range(jobs):
        keys[0, place] = shop.ready[order[place]]
    for stage in range(len(shop.widths)):
        width = shop.widths[stage]
        arrivals = keys[stage, skipped:]
        if width <= _FEW:
            _serve_few(arrivals, shop.work[stage], keys[stage + 1], width)
        else:
            _serve(arrivals, shop.work[stage], keys[stage + 1], width)
        for place in range(jobs, jobs + width):
            ends += (keys[stage + 1, place] >> JOB_BITS) / width
        skipped = width
    price, end, tardiness = 0.0, 0, 0
    for key in keys[len(shop.widths), skipped + jobs - shop.priced_jobs : skipped + jobs]:
        job, end = data.jobs[key & _JOB], (key >> JOB_BITS) * data.grain
        price, tardiness = price + job_price(shop.prices, job, end), max(tardiness, end - job.due)
    return price + peak_price(data, shop.prices, end, tardiness), ends * data.grain / len(
        shop.widths
    )


@inline
def _serve(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """When job number `i` arrives, the machines' ends are the `width` keys from `ends[i]` on."""
    for place in range(width):
        ends[place] = 0
    for place in range(len(work)):
        arrival = arrivals[place]
        key = (max(arrival, ends[place]) & ~_JOB) + work[arrival & _JOB]
        for machine in range(place + 1, place + width):
            ends[machine], key = min(ends[machine], key), max(ends[machine], key)
        ends[place + width] = key


@inline
def _serve_few(arrivals: Ticks, work: Ticks, ends: Ticks, width: int) -> None:
    """As `_serve`, with the machines' ends in registers, which is twice as fast."""
    a, b, c = 0, _ABSENT * (width < 2), _ABSENT * (width < 3)
    d, e = _ABSENT * (width < 4), _ABSENT * (width < 5)
    for place in range(len(work) + width):
        ends[place], key = a, _ABSENT
        if place < len(work):
            key = (max(arrivals[place], a) & ~_JOB) + work[arrivals[place] & _JOB]
        a, b, c = min(b, key), min(c, max(b, key)), min(d, max(c, key))
        d, e = min(e, max(d, key)), max(e, key)
