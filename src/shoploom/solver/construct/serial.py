"""Turning any wish for an order into a plan that respects precedence."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.timing.decoding import append, clear, probe
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.rule import job_released_at
from shoploom.solver.timing.timing import Timing, job_lane

UNRANKED = float(NEVER)


class Frontier(NamedTuple):
    """Which operations may be placed next."""

    heap: Records
    unplaced: Indexes
    """For each job, its operations that are not placed."""
    waiting_for: Indexes
    """For each job, the jobs before it that are not complete."""


def new_frontier(data: ProblemData) -> Frontier:
    counts = np.zeros(len(data.jobs), np.int32)
    return Frontier(new_heap(len(data.ops)), counts, counts.copy())


@inline
def reset_frontier(data: ProblemData, frontier: Frontier) -> None:
    for index in range(len(data.jobs)):
        job = data.jobs[index]
        frontier.unplaced[index] = job.end_op - job.first_op
        frontier.waiting_for[index] = job.end_before - job.first_before


@kernel
def follow(data: ProblemData, timing: Timing, frontier: Frontier, rank: Reals, plan: Plan) -> None:
    """Fill `plan.order` and `timing`, always placing the available operation of least rank.

    UNRANKED operations go last, first come first served. One whose choice is NONE takes the
    option that ends first.
    """
    clear(data, timing)
    reset_frontier(data, frontier)
    heap, size = frontier.heap, 0
    for index in range(len(data.jobs)):
        if frontier.waiting_for[index] == 0:
            size = _offer_job(data, timing, heap, size, rank, index)
    for position in range(len(plan.order)):
        op = plan.order[position] = heap[0].item
        size = pop(heap, size)
        if plan.choice[op] == NONE:
            plan.choice[op] = earliest_option(data, timing, op)
        append(data, timing, op, plan.choice[op])

        index = data.ops[op].job
        job = data.jobs[index]
        frontier.unplaced[index] -= 1
        if frontier.unplaced[index] == 0:
            for link in range(job.first_after, job.end_after):
                frontier.waiting_for[data.links[link]] -= 1
                if frontier.waiting_for[data.links[link]] == 0:
                    size = _offer_job(data, timing, heap, size, rank, data.links[link])
        elif not job.is_open:
            size = push(heap, size, _key(rank[op + 1], timing.slots[op].end), op + 1)


@step
def earliest_option(data: ProblemData, timing: Timing, op: int) -> int:
    best, best_end = NONE, 0
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        probe(data, timing, op, option)
        if best == NONE or timing.slots[op].end < best_end:
            best, best_end = option, timing.slots[op].end
    return best


@inline
def _offer_job(
    data: ProblemData, timing: Timing, heap: Records, size: int, rank: Reals, index: int
) -> int:
    job = data.jobs[index]
    leaves_at = timing.slots[timing.last[job_lane(data, index)]].end
    ready = max(job_released_at(data, timing, index), leaves_at)
    for op in range(job.first_op, job.end_op if job.is_open else job.first_op + 1):
        size = push(heap, size, _key(rank[op], ready), op)
    return size


@inline
def _key(rank: float, ready: int) -> float:
    return rank if rank < UNRANKED else UNRANKED + ready
