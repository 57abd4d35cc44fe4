"""Makespan bounds from the work that a machine, or a group of machines, cannot avoid."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shoploom.solver.bounds.capacity import finish, one_at_a_time
from shoploom.solver.bounds.setups import common_to_options, least_setups
from shoploom.solver.bounds.support import FREEDOMS, MACHINE_TIME, RESTRICTIONS
from shoploom.solver.bounds.windows import Windows
from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Ticks

SUPPORTS = RESTRICTIONS | MACHINE_TIME | FREEDOMS | Feature.OVERLAP

_MOST_GROUPS = 64


def makespan_bound(data: ProblemData, windows: Windows) -> int:
    firsts, machine_of = data.ops["first_option"], common_to_options(data, "machine")
    # Work that may go to a private lane need not take the time of any machine.
    occupies = np.maximum.reduceat(data.options["machine"], firsts) < data.site_count
    setups, loads, bound = least_setups(data), _Loads(data, windows), 0
    sole = np.flatnonzero(occupies & (machine_of != NONE))
    sole = sole[np.argsort(machine_of[sole], kind="stable")]
    machines, cuts = np.unique(machine_of[sole], return_index=True)
    for machine, ops in zip(machines, np.split(sole, cuts[1:]), strict=False):
        own = data.machines[machine : machine + 1]
        capacity = int(own["batch_capacity"][0])
        apart = ops[2 * data.ops["size"][ops] > capacity] if capacity else ops
        bound = max(bound, one_at_a_time(windows, apart, windows.work[apart]))
        # The first setup may be done before any job arrives.
        load = loads.least(ops, capacity) + int(setups.total[machine])
        from_empty = finish(data, own, 1, 0 if capacity else own["free_at"][0], load)
        from_head = finish(data, own, 1, windows.head[ops].min(), load - setups.longest[machine])
        bound = max(bound, max(from_empty, from_head) + int(windows.tail[ops].min()))
    for group, inside in _groups(data, occupies & (machine_of == NONE)):
        ops = np.flatnonzero(inside & occupies)
        if len(ops):
            load = loads.least(ops, int(data.machines["batch_capacity"][group].max()))
            bound = max(bound, _group_bound(data, windows, group, ops, load))
    return bound


class _Loads:
    """The least machine time that operations take, where ovens may let them share it."""

    def __init__(self, data: ProblemData, windows: Windows) -> None:
        in_oven = data.machines["batch_capacity"][data.options["machine"]] > 0
        self.may_share = np.logical_or.reduceat(in_oven, data.ops["first_option"])
        self.work, self.size = windows.work, data.ops["size"]
        self.family = np.minimum.reduceat(data.options["family"], data.ops["first_option"])
        highest = np.maximum.reduceat(data.options["family"], data.ops["first_option"])
        if (self.family != highest)[self.may_share].any():
            self.family[:] = 0

    def least(self, ops: Any, capacity: int) -> int:
        if not capacity:
            return int(self.work[ops].sum())
        total, shared = int(self.work[ops[~self.may_share[ops]]].sum()), ops[self.may_share[ops]]
        shared = shared[np.lexsort((-self.work[shared], self.family[shared]))]
        for family in np.split(shared, np.flatnonzero(np.diff(self.family[shared])) + 1):
            total += _oven_time(self.work[family], self.size[family], capacity)
        return total


def _oven_time(work: Ticks, size: Ticks, capacity: int) -> int:
    """Uzsoy's bound: fill load after load, longest first, as if an operation could be divided."""
    taken = np.cumsum(np.minimum(size, capacity), dtype=object)
    loads_begun = np.maximum(1, -(-taken // capacity)).astype(np.int64)
    divided = int(np.diff(loads_begun, prepend=0) @ work)
    return max(divided, int(work[2 * size > capacity].sum()))


def _groups(data: ProblemData, is_flexible: Flags) -> Iterator[tuple[Indexes, Flags]]:
    """All machines, and the commonest sets of alternatives, each with the work confined to it."""
    is_limited = ~data.machines["is_unlimited"][: data.site_count]
    yield np.flatnonzero(is_limited).astype(np.int32), np.ones(len(data.ops), np.bool_)
    sites, firsts = data.options["site"], data.ops["first_option"]
    marks = np.random.default_rng(0).integers(2**40, size=data.site_count)
    flexible = np.flatnonzero(is_flexible)
    signatures = np.add.reduceat(marks[sites], firsts)[flexible]
    _, examples, counts = np.unique(signatures, return_index=True, return_counts=True)
    for op in flexible[examples[np.argsort(-counts)[:_MOST_GROUPS]]]:
        group = np.unique(sites[firsts[op] : data.ops["end_option"][op]])
        yield group, np.logical_and.reduceat(np.isin(sites, group), firsts)


def _group_bound(data: ProblemData, windows: Windows, group: Indexes, ops: Any, load: int) -> int:
    """Carlier's bound for parallel machines: each idles through one head and one tail."""
    used = min(len(group), len(ops))
    heads, tails = (np.sort(times[ops])[:used].tolist() for times in (windows.head, windows.tail))
    spread = -(-(sum(heads) + load + sum(tails)) // used)
    return int(max(spread, finish(data, data.machines[group], 1, heads[0], load) + tails[0]))
