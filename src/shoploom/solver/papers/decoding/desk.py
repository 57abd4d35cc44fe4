"""One thread's buffers for decoding, and which operations precedence lets go next."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import Frontier, reset_frontier
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.heap import new_heap
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing.plan import Plan, new_plan
from shoploom.solver.timing.state import Timing, new_timing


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


def new_desk(data: ProblemData) -> Desk:
    count, jobs = len(data.ops), np.zeros(len(data.jobs), np.int32)
    return Desk(
        timing=new_timing(data),
        plan=new_plan(data),
        metrics=np.zeros(METRIC_COUNT),
        # Where machine orders can deadlock, an operation may be queued twice.
        frontier=Frontier(new_heap(2 * count), jobs, jobs.copy()),
        fresh=np.zeros(count, np.int32),
        rank=np.zeros(count),
        scratch=np.zeros(len(data.options), np.int32),
    )


@inline
def available_at_first(data: ProblemData, desk: Desk) -> int:
    """Start over. Lists in `fresh` the operations that wait for no other, and counts them."""
    reset_frontier(data, desk.frontier)
    count = 0
    for index in range(len(data.jobs)):
        if desk.frontier.waiting_for[index] == 0:
            count = _list_job(data, desk.fresh, count, index)
    return count


@inline
def available_after(data: ProblemData, desk: Desk, op: int) -> int:
    """Lists in `fresh` the operations that were waiting only for `op`, and counts them."""
    index, frontier, count = data.ops[op].job, desk.frontier, 0
    job = data.jobs[index]
    frontier.unplaced[index] -= 1
    if frontier.unplaced[index] == 0:
        for link in range(job.first_after, job.end_after):
            frontier.waiting_for[data.links[link]] -= 1
            if frontier.waiting_for[data.links[link]] == 0:
                count = _list_job(data, desk.fresh, count, data.links[link])
    elif not job.is_open:
        desk.fresh[0], count = op + 1, 1
    return count


@inline
def _list_job(data: ProblemData, fresh: Indexes, count: int, index: int) -> int:
    job = data.jobs[index]
    for op in range(job.first_op, job.end_op if job.is_open else job.first_op + 1):
        fresh[count] = op
        count += 1
    return count
