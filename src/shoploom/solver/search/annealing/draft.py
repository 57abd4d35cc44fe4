"""A plan under change: a move is tried on `now`, and then kept or undone.

Invariant: between moves `now` equals `kept`, and every lane runs forward in `order`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Records, record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.state import Timing, job_lane, new_timing

EXTENT = record(indexes="touched first_moved end_moved")


class Draft(NamedTuple):
    now: Timing
    kept: Timing
    order: Indexes
    kept_order: Indexes
    position: Indexes
    """The inverse of `order`; the heads of lanes come before everything."""
    touched: Indexes
    """The slots in which `now` may differ from `kept`."""
    is_touched: Flags
    stale: NDArray[np.int64]
    """A bit for each position whose operation must be timed again."""
    is_carried: Flags
    carried: Indexes
    extent: Records
    """One row: how much of `touched` is used, and the part of `order` that the move changed."""


def new_draft(data: ProblemData) -> Draft:
    now, count = new_timing(data), len(data.ops)
    slots = len(now.slots)
    return Draft(
        now=now,
        kept=new_timing(data),
        order=np.zeros(count, np.int32),
        kept_order=np.zeros(count, np.int32),
        position=np.full(slots, NONE, np.int32),
        touched=np.zeros(slots, np.int32),
        is_touched=np.zeros(slots, np.bool_),
        stale=np.zeros(count // 64 + 16, np.int64),
        is_carried=np.zeros(slots, np.bool_),
        carried=np.zeros(count, np.int32),
        extent=np.array([(0, count, 0)] * 16, EXTENT),
    )


@inline
def touch(draft: Draft, slot: int) -> None:
    if not draft.is_touched[slot]:
        draft.is_touched[slot] = True
        draft.touched[draft.extent[0].touched] = slot
        draft.extent[0].touched += 1


@inline
def settle(data: ProblemData, draft: Draft, keep: bool) -> None:
    """Keep the move, or undo it."""
    extent = draft.extent[0]
    source, target = (draft.now, draft.kept) if keep else (draft.kept, draft.now)
    for index in range(extent.touched):
        slot = draft.touched[index]
        draft.is_touched[slot] = False
        target.slots[slot] = source.slots[slot]
        if slot < len(data.ops):
            if target.slots[slot].job_next == NONE:
                target.last[job_lane(data, data.ops[slot].job)] = slot
            for need in range(data.ops[slot].first_need, data.ops[slot].end_need):
                _copy_hold(data, source, target, need)
    for position in range(extent.first_moved, extent.end_moved):
        op = draft.order[position] if keep else draft.kept_order[position]
        draft.order[position] = draft.kept_order[position] = op
        draft.position[op] = position
    extent.touched, extent.first_moved, extent.end_moved = 0, len(data.ops), 0


@inline
def _copy_hold(data: ProblemData, source: Timing, target: Timing, need: int) -> None:
    target.holds[need] = source.holds[need]
    # The head of a resource's lane belongs to no operation, so its first user restores it.
    target.holds[target.holds[need].prev].next = need
    first = data.needs[need].first_unit
    for unit in range(first, first + data.resources[data.needs[need].resource].capacity):
        target.unit_free_at[unit] = source.unit_free_at[unit]


@step
def sort_by_start(data: ProblemData, draft: Draft) -> None:
    """Bring `order` back to the order of time, as far as that changes no lane."""
    order, slots = draft.order, draft.now.slots
    for position in range(1, len(order)):
        op, cell = order[position], position
        while cell > 0 and slots[order[cell - 1]].start > slots[op].start:
            if _has_needs(data, op) and _has_needs(data, order[cell - 1]):
                break
            order[cell] = order[cell - 1]
            cell -= 1
        order[cell] = op
    for position in range(len(order)):
        draft.kept_order[position] = order[position]
        draft.position[order[position]] = position


@inline
def _has_needs(data: ProblemData, op: int) -> bool:
    return bool(data.ops[op].end_need > data.ops[op].first_need)
