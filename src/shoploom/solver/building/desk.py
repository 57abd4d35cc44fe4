"""One thread's buffers for decoding, and which operations precedence lets go next."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import Indexes, Reals
from shoploom.solver.following import Frontier, reset_frontier
from shoploom.solver.heap import new_heap
from shoploom.solver.jit import inline
from shoploom.solver.objective import METRIC_COUNT
from shoploom.solver.placement.timing import Timing, new_timing
from shoploom.solver.plan import Plan, new_plan
from shoploom.solver.shop.model import Shop


class Desk(NamedTuple):
    timing: Timing
    plan: Plan
    metrics: Reals
    frontier: Frontier
    fresh: Indexes
    """The operations that the last placement made available."""
    rank: Reals
    """For each operation; the decoder says what it means."""
    scratch: Indexes
    """A cell for each option, and so for each operation or job."""


def new_desk(shop: Shop) -> Desk:
    count, jobs = len(shop.ops), np.zeros(len(shop.jobs), np.int32)
    return Desk(
        timing=new_timing(shop),
        plan=new_plan(shop),
        metrics=np.zeros(METRIC_COUNT),
        # Where machine orders can deadlock, an operation may be queued twice.
        frontier=Frontier(new_heap(2 * count), jobs, jobs.copy()),
        fresh=np.zeros(count, np.int32),
        rank=np.zeros(count),
        scratch=np.zeros(len(shop.options), np.int32),
    )


@inline
def available_at_first(shop: Shop, desk: Desk) -> int:
    """Start over. Lists in `fresh` the operations that wait for no other, and counts them."""
    reset_frontier(shop, desk.frontier)
    count = 0
    for index in range(len(shop.jobs)):
        if desk.frontier.waiting_for[index] == 0:
            count = _list_job(shop, desk.fresh, count, index)
    return count


@inline
def available_after(shop: Shop, desk: Desk, op: int) -> int:
    """Lists in `fresh` the operations that were waiting only for `op`, and counts them."""
    index, frontier, count = shop.ops[op].job, desk.frontier, 0
    job = shop.jobs[index]
    frontier.unplaced[index] -= 1
    if frontier.unplaced[index] == 0:
        for link in range(job.first_after, job.end_after):
            frontier.waiting_for[shop.links[link]] -= 1
            if frontier.waiting_for[shop.links[link]] == 0:
                count = _list_job(shop, desk.fresh, count, shop.links[link])
    elif not job.is_open:
        desk.fresh[0], count = op + 1, 1
    return count


@inline
def _list_job(shop: Shop, fresh: Indexes, count: int, index: int) -> int:
    job = shop.jobs[index]
    for op in range(job.first_op, job.end_op if job.is_open else job.first_op + 1):
        fresh[count] = op
        count += 1
    return count
