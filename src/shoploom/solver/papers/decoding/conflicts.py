"""Giffler and Thompson's conflict set: always placing one of its members gives an active plan."""

import math

from shoploom.solver.papers.decoding.desk import Desk
from shoploom.solver.papers.decoding.horizon import Horizon, width
from shoploom.solver.runtime.jit import inline


@inline
def first_to_end(desk: Desk, horizon: Horizon) -> int:
    slots, first = desk.timing.slots, horizon.ops[0]
    for op in horizon.ops[: width(horizon)]:
        first = op if slots[op].end < slots[first].end else first
    return int(first)


@inline
def _is_in_conflict(desk: Desk, op: int, first: int) -> bool:
    """`start` lies after the setup, so a long setup takes an operation out of the set."""
    slot, earliest = desk.timing.slots[op], desk.timing.slots[first]
    return bool(op == first or (slot.machine == earliest.machine and slot.start < earliest.end))


@inline
def least_ranked(desk: Desk, horizon: Horizon) -> int:
    """Where in the horizon the member of the conflict set with the least rank is."""
    first, chosen, least = first_to_end(desk, horizon), 0, math.inf
    for index in range(width(horizon)):
        op = horizon.ops[index]
        if _is_in_conflict(desk, op, first) and desk.rank[op] < least:
            chosen, least = index, desk.rank[op]
    return chosen
