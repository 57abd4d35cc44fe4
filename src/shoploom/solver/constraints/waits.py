"""Limited waits: the greatest lag that the routing's arc, an operation's first, may have.

It cannot be met by starting later. So the work before it is pushed later, and placed again.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import setup_start_for, worked_between
from shoploom.solver.runtime.arrays import Record, Records
from shoploom.solver.runtime.jit import inline

MOST_PUSHES = 400

_PATIENCE = 16
"""The same push, so many times over, is getting nowhere: from then on its size doubles."""

_MOST_DOUBLINGS = 16


def arcs_to_chain_heads(ops: Records, arcs: Records) -> list[tuple[Any, ...]]:
    """Operations joined by greatest lags are placed at once, so the first waits for all of them."""
    is_member = np.roll(ops["waits_briefly"], 1)
    head_of = np.maximum.accumulate(np.where(is_member, 0, np.arange(len(ops))))
    side = arcs[is_member[arcs["target"]] & (head_of[arcs["source"]] != head_of[arcs["target"]])]
    followers: dict[int, list[int]] = defaultdict(list)
    for source, target in arcs[["source", "target"]].tolist() if len(side) else ():
        followers[source].append(target)
    added: list[tuple[Any, ...]] = []
    for source, head in zip(side["source"].tolist(), head_of[side["target"]].tolist(), strict=True):
        if not _leads_to(followers, head, source):
            followers[source].append(head)
            added.append((-NEVER, NEVER, 1.0, source, head, False))
    return added


def _leads_to(followers: dict[int, list[int]], first: int, last: int) -> bool:
    reached, waiting = {first}, [first]
    while waiting and last not in reached:
        found = set(followers.get(waiting.pop(), ())) - reached
        reached |= found
        waiting += found
    return last in reached


@inline
def exceeded_wait(data: ProblemData, timing: Timing, op: int) -> int:
    """By how much an operation starts too long after the one before it."""
    if data.ops[op].first_arc == data.ops[op].end_arc:
        return 0
    arc = routing_arc(data, op)
    return int(max(0, timing.slots[op].start - timing.slots[arc.source].end - arc.max_lag))


@inline
def routing_arc(data: ProblemData, op: int) -> Record:
    return data.arcs[data.ops[op].first_arc]


@inline
def next_push(by: int, usual: int, repeats: int) -> tuple[int, int, int]:
    """What to push by for an excess, or 0 if that is of no use; the usual excess, and its count."""
    if by != usual:
        return (by, usual, repeats) if repeats > _PATIENCE // 4 else (by, by, 0)
    doublings = max(0, repeats + 1 - _PATIENCE)
    is_hopeless = doublings > _MOST_DOUBLINGS or by > NEVER >> doublings + 8
    return 0 if is_hopeless else by << doublings, usual, repeats + 1


@inline
def start_to_end_by(data: ProblemData, slot: Record, end: int) -> int:
    """A later start, and none later than the first from which the work lasts until `end`."""
    machine = data.machines[slot.machine]
    start = setup_start_for(data, machine, end, slot.work)
    if slot.end_hold > slot.first_hold:
        # People's pauses lengthen it in ways that the machine's calendar does not show.
        more = worked_between(data, machine, slot.end, end)
        start = min(start, slot.start + more)
    return int(start if start > slot.start else slot.start + data.grain)
