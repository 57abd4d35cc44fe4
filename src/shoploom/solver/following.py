"""Turning any wish for an order into a plan that respects precedence."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import NONE, Indexes, Reals, Records
from shoploom.solver.heap import new_heap, pop, push
from shoploom.solver.jit import inline, kernel, step
from shoploom.solver.placement.decoding import append, clear, probe
from shoploom.solver.placement.rule import job_released_at
from shoploom.solver.placement.timing import Timing, job_lane
from shoploom.solver.plan import Plan
from shoploom.solver.shop.model import NEVER, Shop

UNRANKED = float(NEVER)


class Frontier(NamedTuple):
    """Which operations may be placed next."""

    heap: Records
    unplaced: Indexes
    """For each job, its operations that are not placed."""
    waiting_for: Indexes
    """For each job, the jobs before it that are not complete."""


def new_frontier(shop: Shop) -> Frontier:
    counts = np.zeros(len(shop.jobs), np.int32)
    return Frontier(new_heap(len(shop.ops)), counts, counts.copy())


@inline
def reset_frontier(shop: Shop, frontier: Frontier) -> None:
    for index in range(len(shop.jobs)):
        job = shop.jobs[index]
        frontier.unplaced[index] = job.end_op - job.first_op
        frontier.waiting_for[index] = job.end_before - job.first_before


@kernel
def follow(shop: Shop, timing: Timing, frontier: Frontier, rank: Reals, plan: Plan) -> None:
    """Fill `plan.order` and `timing`, always placing the available operation of least rank.

    UNRANKED operations go last, first come first served. One whose choice is NONE takes the
    option that ends first.
    """
    clear(shop, timing)
    reset_frontier(shop, frontier)
    heap, size = frontier.heap, 0
    for index in range(len(shop.jobs)):
        if frontier.waiting_for[index] == 0:
            size = _offer_job(shop, timing, heap, size, rank, index)
    for position in range(len(plan.order)):
        op = plan.order[position] = heap[0].item
        size = pop(heap, size)
        if plan.choice[op] == NONE:
            plan.choice[op] = earliest_option(shop, timing, op)
        append(shop, timing, op, plan.choice[op])

        index = shop.ops[op].job
        job = shop.jobs[index]
        frontier.unplaced[index] -= 1
        if frontier.unplaced[index] == 0:
            for link in range(job.first_after, job.end_after):
                frontier.waiting_for[shop.links[link]] -= 1
                if frontier.waiting_for[shop.links[link]] == 0:
                    size = _offer_job(shop, timing, heap, size, rank, shop.links[link])
        elif not job.is_open:
            size = push(heap, size, _key(rank[op + 1], timing.slots[op].end), op + 1)


@step
def earliest_option(shop: Shop, timing: Timing, op: int) -> int:
    best, best_end = NONE, 0
    for option in range(shop.ops[op].first_option, shop.ops[op].end_option):
        probe(shop, timing, op, option)
        if best == NONE or timing.slots[op].end < best_end:
            best, best_end = option, timing.slots[op].end
    return best


@inline
def _offer_job(
    shop: Shop, timing: Timing, heap: Records, size: int, rank: Reals, index: int
) -> int:
    job = shop.jobs[index]
    leaves_at = timing.slots[timing.last[job_lane(shop, index)]].end
    ready = max(job_released_at(shop, timing, index), leaves_at)
    for op in range(job.first_op, job.end_op if job.is_open else job.first_op + 1):
        size = push(heap, size, _key(rank[op], ready), op)
    return size


@inline
def _key(rank: float, ready: int) -> float:
    return rank if rank < UNRANKED else UNRANKED + ready
