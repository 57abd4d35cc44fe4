"""The serial scheme: turning any wish for an order into a plan that respects precedence."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.links import ready_at
from shoploom.solver.runtime.arrays import Indexes, Reals, Records
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.plan import Plan, adopt

UNRANKED = float(NEVER)


@bundle
class Frontier(NamedTuple):
    """Which operations may be placed next."""

    heap: Records
    waiting_for: Indexes
    """For each operation, how many of its arcs come from one that is not placed."""


def new_frontier(data: ProblemData) -> Frontier:
    return Frontier(new_heap(len(data.ops)), np.zeros(len(data.ops), np.int32))


@step
def reset_frontier(data: ProblemData, frontier: Frontier) -> None:
    for op in range(len(data.ops)):
        frontier.waiting_for[op] = 0
    for index in data.out_arcs:
        frontier.waiting_for[data.arcs[index].target] += 1


@kernel
def sort_by_rank(data: ProblemData, frontier: Frontier, rank: Reals, order: Indexes) -> None:
    """Fill `order`, always with the available operation of least rank."""
    reset_frontier(data, frontier)
    heap, size = frontier.heap, 0
    for op in range(len(data.ops)):
        if frontier.waiting_for[op] == 0:
            size = push(heap, size, rank[op], op)
    for position in range(len(order)):
        op = order[position] = heap[0].item
        size = pop(heap, size)
        for index in range(data.ops[op].first_out, data.ops[op].end_out):
            target = data.arcs[data.out_arcs[index]].target
            frontier.waiting_for[target] -= 1
            if frontier.waiting_for[target] == 0:
                size = push(heap, size, rank[target], target)


@kernel
def follow(data: ProblemData, timing: Timing, frontier: Frontier, rank: Reals, plan: Plan) -> None:
    """As `sort_by_rank`, but each operation is timed as it comes, and settles its choice.

    UNRANKED operations go last, first come first served.
    """
    adopt(data, timing, plan)
    clear(data, timing)
    reset_frontier(data, frontier)
    heap, size, count = frontier.heap, 0, 0
    for op in range(len(data.ops)):
        if frontier.waiting_for[op] == 0:
            size = push(heap, size, _key(data, timing, rank, op), op)
    while count < len(plan.order):
        plan.order[count] = heap[0].item
        size = pop(heap, size)
        place_entry(data, timing, plan.order[: count + 1], count, plan.choice)
        for op in timing.placed[count : timing.status[0].placed]:
            plan.order[count], plan.choice[op] = op, timing.slots[op].option
            count += 1
            for index in range(data.ops[op].first_out, data.ops[op].end_out):
                target = data.arcs[data.out_arcs[index]].target
                frontier.waiting_for[target] -= 1
                if frontier.waiting_for[target] == 0 and not timing.slots[target].is_placed:
                    size = push(heap, size, _key(data, timing, rank, target), target)


@inline
def _key(data: ProblemData, timing: Timing, rank: Reals, op: int) -> float:
    if rank[op] < UNRANKED:
        return float(rank[op])
    operation = data.ops[op]
    if operation.first_arc < operation.end_arc and data.arcs[operation.first_arc].max_lag < NEVER:
        # What it must follow soon is settled, and cannot be pushed to wait for it.
        return UNRANKED
    site = data.options[operation.first_option].site
    return UNRANKED + max(ready_at(data, timing, op, site), operation.not_before)


def any_order(data: ProblemData) -> Indexes:
    """Each operation after all that must precede it."""
    order = np.zeros(len(data.ops), np.int32)
    sort_by_rank(data, new_frontier(data), np.arange(len(order), dtype=np.float64), order)
    return order
