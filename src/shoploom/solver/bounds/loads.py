"""Makespan bounds from the work that a machine, or a group of machines, cannot avoid."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import NONE, Flags, Indexes, Records, Ticks
from shoploom.solver.bounds.windows import Windows
from shoploom.solver.heap import new_heap, pop, push
from shoploom.solver.jit import kernel
from shoploom.solver.placement.working_time import worked_by
from shoploom.solver.shop.model import NEVER, NO_KIND, Shop

_MOST_GROUPS = 64


class LeastSetups(NamedTuple):
    """For each machine, the setups to the families that only it can take."""

    total: Ticks
    longest: Ticks


def least_setups(shop: Shop) -> LeastSetups:
    entry = shop.kinds["setup"].copy()
    for row in shop.kinds[shop.kinds["pair_mask"] > 0]:
        pairs = shop.pairs[row["first_pair"] : row["first_pair"] + row["pair_mask"] + 1]
        pairs = pairs[pairs["to"] != NONE]
        entry[pairs["to"]] = np.minimum(entry[pairs["to"]], pairs["duration"])
    entry[[NO_KIND, *shop.machines["kind"], *shop.pins["kind"]]] = 0
    sole = shop.options[shop.ops["first_option"][_has_one_option(shop)]]
    kinds, first = np.unique(sole["kind"], return_index=True)
    setups = LeastSetups(*np.zeros((2, len(shop.machines)), np.int64))
    np.add.at(setups.total, sole["machine"][first], entry[kinds])
    np.maximum.at(setups.longest, sole["machine"][first], entry[kinds])
    return setups


def load_bound(shop: Shop, windows: Windows, setups: LeastSetups) -> int:
    bound = 0
    sole = np.flatnonzero(_has_one_option(shop) & (windows.work > 0))
    machine_of = shop.options["machine"][shop.ops["first_option"][sole]]
    by_head = np.lexsort((windows.head[sole], machine_of))
    machines, firsts = np.unique(machine_of[by_head], return_index=True)
    for machine, ops in zip(machines, np.split(sole[by_head], firsts[1:]), strict=False):
        head, work, tail = windows.head[ops], windows.work[ops], windows.tail[ops]
        bound = max(bound, _preemptive(head, work.copy(), tail, new_heap(len(ops))))
        # The first setup may be done before any job arrives.
        group, load = np.array([machine], np.int32), int(work.sum() + setups.total[machine])
        from_empty = _finish(shop, group, int(shop.machines["free_at"][machine]), load)
        from_head = _finish(shop, group, int(head[0]), load - int(setups.longest[machine]))
        bound = max(bound, max(from_empty, from_head) + int(tail.min()))
    for group, inside in _groups(shop):
        bound = max(bound, _group_bound(shop, windows, group, inside & (windows.work > 0)))
    return bound


def _has_one_option(shop: Shop) -> Flags:
    return np.asarray(shop.ops["end_option"] - shop.ops["first_option"] == 1)


def _groups(shop: Shop) -> Iterator[tuple[Indexes, Flags]]:
    """All machines, and the commonest sets of alternatives, each with the work confined to it."""
    yield np.arange(shop.site_count, dtype=np.int32), np.ones(len(shop.ops), np.bool_)
    sites, firsts = shop.options["site"], shop.ops["first_option"]
    marks = np.random.default_rng(0).integers(2**40, size=shop.site_count)
    flexible = np.flatnonzero(~_has_one_option(shop))
    signatures = np.add.reduceat(marks[sites], firsts)[flexible]
    _, examples, counts = np.unique(signatures, return_index=True, return_counts=True)
    for op in flexible[examples[np.argsort(-counts)[:_MOST_GROUPS]]]:
        group = np.ascontiguousarray(sites[firsts[op] : shop.ops["end_option"][op]])
        yield group, np.logical_and.reduceat(np.isin(sites, group), firsts)


def _group_bound(shop: Shop, windows: Windows, group: Indexes, inside: Flags) -> int:
    """Carlier's bound for parallel machines: each idles through one head and one tail."""
    used = min(len(group), int(inside.sum()))
    if used == 0:
        return 0
    heads, tails = (
        np.sort(times[inside])[:used].tolist() for times in (windows.head, windows.tail)
    )
    load = int(windows.work[inside].sum())
    spread = -(-(sum(heads) + load + sum(tails)) // used)
    return int(max(spread, _finish(shop, group, heads[0], load) + tails[0]))


def _finish(shop: Shop, group: Indexes, begin: int, load: int) -> int:
    """The first moment by which the machines, from `begin`, have had `load` of working time."""
    if shop.machines["always_works"][group].all():
        return begin - (-load // len(group))
    moments = range(begin, NEVER)
    return begin + bisect_left(moments, load, key=lambda end: _capacity(shop, group, begin, end))


@kernel
def _capacity(shop: Shop, group: Indexes, begin: int, end: int) -> int:
    total = 0
    for index in group:
        machine = shop.machines[index]
        total = min(NEVER, total + worked_by(shop, machine, end) - worked_by(shop, machine, begin))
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
