"""Giffler and Thompson's conflict set: always placing one of its members gives an active plan."""

import math

from shoploom.solver.papers.decoding.eligible import EligibleSet, size_of
from shoploom.solver.papers.decoding.workspace import Workspace
from shoploom.solver.runtime.jit import inline


@inline
def first_to_end(workspace: Workspace, eligible: EligibleSet) -> int:
    slots, first = workspace.timing.slots, eligible.ops[0]
    for op in eligible.ops[: size_of(eligible)]:
        first = op if slots[op].end < slots[first].end else first
    return int(first)


@inline
def _is_in_conflict(workspace: Workspace, op: int, first: int) -> bool:
    """`start` lies after the setup, so a long setup takes an operation out of the set."""
    slot, earliest = workspace.timing.slots[op], workspace.timing.slots[first]
    return bool(op == first or (slot.machine == earliest.machine and slot.start < earliest.end))


@inline
def least_ranked(workspace: Workspace, eligible: EligibleSet) -> int:
    """Where in the eligible set the member of the conflict set with the least rank is."""
    first, chosen, least = first_to_end(workspace, eligible), 0, math.inf
    for index in range(size_of(eligible)):
        op = eligible.ops[index]
        if _is_in_conflict(workspace, op, first) and workspace.rank[op] < least:
            chosen, least = index, workspace.rank[op]
    return chosen
