"""A plain hybrid flow shop: all jobs pass all stages, and a stage's machines are alike."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Records
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.job_sequence.decoder import Decoder, by_time
from shoploom.solver.search.job_sequence.hybrid_flow.annealing import HybridShop, anneal, price
from shoploom.solver.search.job_sequence.hybrid_flow.serving import FEW, JOB, JOB_BITS
from shoploom.solver.search.job_sequence.routes import counts_last_end, ready_times
from shoploom.solver.timing.plan import Plan

_SOFTNESS = 0.25
"""Of an operation's length."""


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
            softness=_SOFTNESS * self.typical_shift / data.grain,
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
