"""Makespan bounds from the work that a machine, or a group of machines, cannot avoid."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.solver.bounds.windows import Windows
from shoploom.solver.compiled.model import NEVER, NO_KIND, ProblemData
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Records, Ticks
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.timing.working_time import worked_by

_MOST_GROUPS = 64


class LeastSetups(NamedTuple):
    """For each machine, the setups to the families that only it can take."""

    total: Ticks
    longest: Ticks


def least_setups(data: ProblemData) -> LeastSetups:
    entry = data.kinds["setup"].copy()
    for row in data.kinds[data.kinds["pair_mask"] > 0]:
        pairs = data.pairs[row["first_pair"] : row["first_pair"] + row["pair_mask"] + 1]
        pairs = pairs[pairs["to"] != NONE]
        entry[pairs["to"]] = np.minimum(entry[pairs["to"]], pairs["duration"])
    entry[[NO_KIND, *data.machines["kind"], *data.pins["kind"]]] = 0
    sole = data.options[data.ops["first_option"][_has_one_option(data)]]
    kinds, first = np.unique(sole["kind"], return_index=True)
    setups = LeastSetups(*np.zeros((2, len(data.machines)), np.int64))
    np.add.at(setups.total, sole["machine"][first], entry[kinds])
    np.maximum.at(setups.longest, sole["machine"][first], entry[kinds])
    return setups


def load_bound(data: ProblemData, windows: Windows, setups: LeastSetups) -> int:
    bound = 0
    sole = np.flatnonzero(_has_one_option(data) & (windows.work > 0))
    machine_of = data.options["machine"][data.ops["first_option"][sole]]
    by_head = np.lexsort((windows.head[sole], machine_of))
    machines, firsts = np.unique(machine_of[by_head], return_index=True)
    for machine, ops in zip(machines, np.split(sole[by_head], firsts[1:]), strict=False):
        head, work, tail = windows.head[ops], windows.work[ops], windows.tail[ops]
        bound = max(bound, _preemptive(head, work.copy(), tail, new_heap(len(ops))))
        # The first setup may be done before any job arrives.
        group, load = np.array([machine], np.int32), int(work.sum() + setups.total[machine])
        from_empty = _finish(data, group, int(data.machines["free_at"][machine]), load)
        from_head = _finish(data, group, int(head[0]), load - int(setups.longest[machine]))
        bound = max(bound, max(from_empty, from_head) + int(tail.min()))
    for group, inside in _groups(data):
        bound = max(bound, _group_bound(data, windows, group, inside & (windows.work > 0)))
    return bound


def _has_one_option(data: ProblemData) -> Flags:
    return np.asarray(data.ops["end_option"] - data.ops["first_option"] == 1)


def _groups(data: ProblemData) -> Iterator[tuple[Indexes, Flags]]:
    """All machines, and the commonest sets of alternatives, each with the work confined to it."""
    yield np.arange(data.site_count, dtype=np.int32), np.ones(len(data.ops), np.bool_)
    sites, firsts = data.options["site"], data.ops["first_option"]
    marks = np.random.default_rng(0).integers(2**40, size=data.site_count)
    flexible = np.flatnonzero(~_has_one_option(data))
    signatures = np.add.reduceat(marks[sites], firsts)[flexible]
    _, examples, counts = np.unique(signatures, return_index=True, return_counts=True)
    for op in flexible[examples[np.argsort(-counts)[:_MOST_GROUPS]]]:
        group = np.ascontiguousarray(sites[firsts[op] : data.ops["end_option"][op]])
        yield group, np.logical_and.reduceat(np.isin(sites, group), firsts)


def _group_bound(data: ProblemData, windows: Windows, group: Indexes, inside: Flags) -> int:
    """Carlier's bound for parallel machines: each idles through one head and one tail."""
    used = min(len(group), int(inside.sum()))
    if used == 0:
        return 0
    heads, tails = (
        np.sort(times[inside])[:used].tolist() for times in (windows.head, windows.tail)
    )
    load = int(windows.work[inside].sum())
    spread = -(-(sum(heads) + load + sum(tails)) // used)
    return int(max(spread, _finish(data, group, heads[0], load) + tails[0]))


def _finish(data: ProblemData, group: Indexes, begin: int, load: int) -> int:
    """The first moment by which the machines, from `begin`, have had `load` of working time."""
    if data.machines["always_works"][group].all():
        return begin - (-load // len(group))
    moments = range(begin, NEVER)
    return begin + bisect_left(moments, load, key=lambda end: _capacity(data, group, begin, end))


@kernel
def _capacity(data: ProblemData, group: Indexes, begin: int, end: int) -> int:
    total = 0
    for index in group:
        machine = data.machines[index]
        total = min(NEVER, total + worked_by(data, machine, end) - worked_by(data, machine, begin))
    return total


@kernel
def _preemptive(head: Ticks, left: Ticks, tail: Ticks, heap: Records) -> int:
    """Jackson's preemptive schedule, for work in order of head: run what has the longest tail."""
    now = bound = size = arrived = 0
    while arrived < len(head) or size > 0:
        if size == 0:
            now = max(now, head[arrived])
        while arrived < len(head) and head[arrived] <= now:
            size = push(heap, size, -float(tail[arrived]), arrived)
            arrived += 1
        op = heap[0].item
        run = left[op] if arrived == len(head) else min(left[op], head[arrived] - now)
        now += run
        left[op] -= run
        if left[op] == 0:
            bound = max(bound, now + tail[op])
            size = pop(heap, size)
    return bound
