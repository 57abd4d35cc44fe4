"""The operations that compete to go next, each timed as if it did.

Invariant: the slot of every operation in the eligible set is what `probe` would give now.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding.workspace import (
    Workspace,
    available_after,
    available_at_first,
    job_free_at,
)
from shoploom.solver.runtime.arrays import NONE, Indexes, Records, record
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import pop, push
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.decoding import best_option
from shoploom.solver.timing.lanes import clear, commit, probe

_MOST_ELIGIBLE = 512
"""Operations beyond so many wait their turn, first come first served, so decoding stays linear."""

COUNTS = record(indexes="competing waiting placed")


@bundle
class EligibleSet(NamedTuple):
    ops: Indexes
    counts: Records
    successor: Indexes
    """For each operation, one that may not go before it besides those of its routing; or NONE."""
    held: Indexes
    """For each operation, by how many of the two it is held back."""


def new_eligible_set(data: ProblemData) -> EligibleSet:
    count = len(data.ops)
    return EligibleSet(
        ops=np.zeros(_MOST_ELIGIBLE, np.int32),
        counts=np.zeros(16, COUNTS),
        successor=np.full(count, NONE, np.int32),
        held=np.zeros(count, np.int32),
    )


@inline
def size_of(eligible: EligibleSet) -> int:
    """How much of `ops` is in use."""
    return int(eligible.counts[0].competing)


@step
def begin(data: ProblemData, workspace: Workspace, eligible: EligibleSet) -> None:
    """An operation whose choice in the workspace's plan is NONE gets the option that ends first."""
    clear(data, workspace.timing)
    counts = eligible.counts[0]
    counts.competing = counts.waiting = counts.placed = 0
    for op in range(len(data.ops)):
        eligible.held[op] = 1
    for op in eligible.successor:
        if op != NONE:
            eligible.held[op] += 1
    for op in workspace.available[: available_at_first(data, workspace)]:
        _let_go(data, workspace, eligible, op)
    _refresh(data, workspace, eligible, NONE)


@inline
def take(data: ProblemData, workspace: Workspace, eligible: EligibleSet, index: int) -> None:
    """Place the operation at an index of `ops`."""
    counts, op = eligible.counts[0], eligible.ops[index]
    commit(data, workspace.timing, op)
    workspace.plan.order[counts.placed] = op
    counts.placed += 1
    counts.competing -= 1
    eligible.ops[index] = eligible.ops[counts.competing]
    for other in workspace.available[: available_after(data, workspace, op)]:
        _let_go(data, workspace, eligible, other)
    if eligible.successor[op] != NONE:
        _let_go(data, workspace, eligible, eligible.successor[op])
    _refresh(data, workspace, eligible, op)


@inline
def _let_go(data: ProblemData, workspace: Workspace, eligible: EligibleSet, op: int) -> None:
    eligible.held[op] -= 1
    if eligible.held[op] == 0:
        counts, since = eligible.counts[0], job_free_at(data, workspace.timing, op)
        counts.waiting = push(workspace.frontier.heap, counts.waiting, float(since), op)


@step
def _refresh(data: ProblemData, workspace: Workspace, eligible: EligibleSet, placed: int) -> None:
    """Fill the eligible set up, and time what is new in it or shares a lane with `placed`."""
    counts, choice = eligible.counts[0], workspace.plan.choice
    known = counts.competing
    while counts.waiting and counts.competing < len(eligible.ops):
        op = eligible.ops[counts.competing] = workspace.frontier.heap[0].item
        counts.waiting = pop(workspace.frontier.heap, counts.waiting)
        counts.competing += 1
        if choice[op] == NONE:
            choice[op] = best_option(data, workspace.timing, op)
    for index in range(counts.competing):
        op = eligible.ops[index]
        if index >= known or _may_clash(data, workspace, op, placed):
            probe(data, workspace.timing, op, choice[op])


@inline
def _may_clash(data: ProblemData, workspace: Workspace, op: int, other: int) -> bool:
    first, second = data.ops[op], data.ops[other]
    return bool(
        workspace.timing.slots[op].machine == workspace.timing.slots[other].machine
        or first.job == second.job
        or (first.shares and second.shares)
    )
