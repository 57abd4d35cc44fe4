"""The operations that compete to go next, each timed as if it did.

Invariant: the slot of every operation in the horizon is what `probe` would give now.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import earliest_option
from shoploom.solver.papers.decoding.desk import Desk, available_after, available_at_first
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, record
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.lanes import clear, commit, probe
from shoploom.solver.timing.rule import job_released_at
from shoploom.solver.timing.state import completion

_WIDTH = 512
"""Operations beyond so many wait their turn, first come first served, so decoding stays linear."""

COUNTS = record(indexes="competing waiting placed")


class Horizon(NamedTuple):
    ops: Indexes
    counts: Records
    successor: Indexes
    """For each operation, one that may not go before it besides those of its routing; or NONE."""
    held: Indexes
    """For each operation, by how many of the two it is held back."""


def new_horizon(data: ProblemData) -> Horizon:
    count = len(data.ops)
    return Horizon(
        ops=np.zeros(_WIDTH, np.int32),
        counts=np.zeros(16, COUNTS),
        successor=np.full(count, NONE, np.int32),
        held=np.zeros(count, np.int32),
    )


@inline
def width(horizon: Horizon) -> int:
    """How much of `ops` is in use."""
    return int(horizon.counts[0].competing)


@step
def begin(data: ProblemData, desk: Desk, horizon: Horizon) -> None:
    """An operation whose choice in the desk's plan is NONE gets the option that ends first."""
    clear(data, desk.timing)
    counts = horizon.counts[0]
    counts.competing = counts.waiting = counts.placed = 0
    for op in range(len(data.ops)):
        horizon.held[op] = 1
    for op in horizon.successor:
        if op != NONE:
            horizon.held[op] += 1
    for op in desk.fresh[: available_at_first(data, desk)]:
        _let_go(data, desk, horizon, op)
    _refresh(data, desk, horizon, NONE)


@inline
def take(data: ProblemData, desk: Desk, horizon: Horizon, index: int) -> None:
    """Place the operation at an index of `ops`."""
    counts, op = horizon.counts[0], horizon.ops[index]
    commit(data, desk.timing, op)
    desk.plan.order[counts.placed] = op
    counts.placed += 1
    counts.competing -= 1
    horizon.ops[index] = horizon.ops[counts.competing]
    for other in desk.fresh[: available_after(data, desk, op)]:
        _let_go(data, desk, horizon, other)
    if horizon.successor[op] != NONE:
        _let_go(data, desk, horizon, horizon.successor[op])
    _refresh(data, desk, horizon, op)


@inline
def _let_go(data: ProblemData, desk: Desk, horizon: Horizon, op: int) -> None:
    horizon.held[op] -= 1
    if horizon.held[op] == 0:
        job, counts = data.ops[op].job, horizon.counts[0]
        since = max(job_released_at(data, desk.timing, job), completion(data, desk.timing, job))
        counts.waiting = push(desk.frontier.heap, counts.waiting, float(since), op)


@step
def _refresh(data: ProblemData, desk: Desk, horizon: Horizon, placed: int) -> None:
    """Fill the horizon up, and time what is new in it or shares a lane with `placed`."""
    counts, choice = horizon.counts[0], desk.plan.choice
    known = counts.competing
    while counts.waiting and counts.competing < len(horizon.ops):
        op = horizon.ops[counts.competing] = desk.frontier.heap[0].item
        counts.waiting = pop(desk.frontier.heap, counts.waiting)
        counts.competing += 1
        if choice[op] == NONE:
            choice[op] = earliest_option(data, desk.timing, op)
    for index in range(counts.competing):
        op = horizon.ops[index]
        if index >= known or _may_clash(data, desk, op, placed):
            probe(data, desk.timing, op, choice[op])


@inline
def _may_clash(data: ProblemData, desk: Desk, op: int, other: int) -> bool:
    first, second = data.ops[op], data.ops[other]
    return bool(
        desk.timing.slots[op].machine == desk.timing.slots[other].machine
        or first.job == second.job
        or (first.end_need > first.first_need and second.end_need > second.first_need)
    )
