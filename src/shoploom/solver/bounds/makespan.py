"""Makespan bounds from what work cannot avoid taking of machines, resources and material."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from shoploom.solver.bounds.support import FREEDOMS, MACHINE_TIME, RESTRICTIONS
from shoploom.solver.bounds.windows import Windows
from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import NEVER, NO_KIND, RUN, ProblemData
from shoploom.solver.constraints.calendars import worked_by
from shoploom.solver.runtime.arrays import (
    NONE,
    Flags,
    Indexes,
    Reals,
    Records,
    Ticks,
    record,
    table,
)
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import kernel

MACHINE_SUPPORTS = RESTRICTIONS | MACHINE_TIME | FREEDOMS | Feature.OVERLAP

_MOST_GROUPS = 64


def makespan_bound(data: ProblemData, features: Feature, windows: Windows) -> int:
    bounds = (
        (machine_bound, MACHINE_SUPPORTS),
        (energy_bound, ENERGY_SUPPORTS),
        (supply_bound, SUPPLY_SUPPORTS),
    )
    usable = (bound(data, windows) for bound, supports in bounds if features in supports)
    return int(max([windows.job_end.max(), *usable]))


def machine_bound(data: ProblemData, windows: Windows) -> int:
    """Makespan bounds from the work that a machine, or a group of machines, cannot avoid."""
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
        bound = max(bound, _one_at_a_time(windows, apart, windows.work[apart]))
        # The first setup may be done before any job arrives.
        load = loads.least(ops, capacity) + int(setups.total[machine])
        from_empty = _done_at(data, own, 1, 0 if capacity else own["free_at"][0], load)
        from_head = _done_at(data, own, 1, windows.head[ops].min(), load - setups.longest[machine])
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
    return int(max(spread, _done_at(data, data.machines[group], 1, heads[0], load) + tails[0]))


class LeastSetups(NamedTuple):
    """For each machine, the setups to the families that it must take."""

    total: Ticks
    longest: Ticks


def least_setups(data: ProblemData) -> LeastSetups:
    """A family is entered by the shortest way from any other, so no detour is shorter."""
    entry = data.kinds["setup"].copy()
    pairs = data.pairs[_pairs_of_kinds(data)]
    pairs = pairs[pairs["to"] != NONE]
    np.minimum.at(entry, pairs["to"], pairs["duration"])
    entry[NO_KIND] = entry[data.machines["kind"]] = entry[data.reservations["kind"]] = 0
    certain = data.options[data.ops["first_option"][common_to_options(data, "kind") != NONE]]
    kinds, first = np.unique(certain["kind"], return_index=True)
    setups = LeastSetups(*np.zeros((2, len(data.machines)), np.int64))
    np.add.at(setups.total, certain["machine"][first], entry[kinds])
    np.maximum.at(setups.longest, certain["machine"][first], entry[kinds])
    return setups


def common_to_options(data: ProblemData, field: str) -> Indexes:
    """For each operation, the value that all its options have, or NONE."""
    values, firsts = data.options[field], data.ops["first_option"]
    least = np.minimum.reduceat(values, firsts)
    return np.where(least == np.maximum.reduceat(values, firsts), least, NONE)


def _pairs_of_kinds(data: ProblemData) -> Indexes:
    """The same table holds transport times."""
    rows = data.kinds[data.kinds["pair_mask"] > 0]
    spans = zip(rows["first_pair"].tolist(), rows["pair_mask"].tolist(), strict=True)
    cells = [np.arange(first, first + mask + 1) for first, mask in spans]
    return np.concatenate([np.zeros(0, np.int32), *cells], dtype=np.int32)


ENERGY_SUPPORTS = RESTRICTIONS | MACHINE_TIME | FREEDOMS | Feature.OVERLAP

_MOST_POOLS = 64
_MOST_DEMANDS_SEEN = 2_000_000
"""Over all pools."""


def energy_bound(data: ProblemData, windows: Windows) -> int:
    """Makespan bounds from the energy, amount times time, that work takes from resources.

    Setups are left out, and so are the needs of an oven, which a load shares.
    """
    spans = data.demands[["first_member", "end_member"]].tolist()
    members = [frozenset(data.members[first:end].tolist()) for first, end in spans]
    in_run = np.where(data.demands["during"] & RUN, data.demands["amount"], 0)
    count = min(_MOST_POOLS, max(4, _MOST_DEMANDS_SEEN // (len(members) + len(data.options))))
    pools = {pool for pool, _ in Counter(members).most_common(count)}
    staff = compress(members, data.demands["is_staff"])
    bound = 0
    for pool in filter(None, pools | {frozenset().union(*staff)}):
        asked = np.where([each <= pool for each in members], in_run, 0)
        before = np.cumsum([0, *asked], dtype=object)
        amounts = before[data.options["end_demand"]] - before[data.options["first_demand"]]
        bound = max(bound, _pool_bound(data, windows, sorted(pool), amounts.astype(np.float64)))
    return bound


def _pool_bound(data: ProblemData, windows: Windows, pool: list[int], amounts: Reals) -> int:
    """`amounts` is what each option takes of the pool while it runs."""
    resources, firsts = data.resources[pool], data.ops["first_option"]
    capacity = float(resources["capacity"].sum(dtype=np.float64))
    energy = np.minimum.reduceat(amounts * data.options["work"], firsts)
    ops = np.flatnonzero(energy)
    if not len(ops) or not capacity:
        return 0
    at_full_rate = np.floor(energy[ops] / capacity * _BELOW_ROUNDING).astype(np.int64)
    apart = np.flatnonzero(2 * np.minimum.reduceat(amounts, firsts) > capacity)
    begin, total = windows.head[ops].min(), energy.sum()
    return max(
        _one_at_a_time(windows, ops, at_full_rate),
        _one_at_a_time(windows, apart, windows.work[apart]),
        _done_at(data, resources, resources["capacity"], begin, total)
        + int(windows.tail[ops].min()),
    )


SUPPLY_SUPPORTS = (RESTRICTIONS & ~Feature.AWAITED_PINS) | MACHINE_TIME | FREEDOMS | Feature.OVERLAP
"""A pin that starts late would leave its material to others for a while."""


def supplied_at(data: ProblemData) -> Ticks:
    """For each operation, when its material would be there if no other took any."""
    moments = np.zeros(len(data.ops), np.int64)
    for supplies, ops, quantities in _by_material(data):
        np.maximum.at(moments, ops, _there_at(supplies, quantities))
    return moments


def supply_bound(data: ProblemData, windows: Windows) -> int:
    """Whichever takes a material last cannot start before all of it has come."""
    ends = (
        _there_at(supplies, quantities.sum(keepdims=True))[0] + windows.span[ops].min()
        for supplies, ops, quantities in _by_material(data)
    )
    return int(max(ends, default=0))


def _by_material(data: ProblemData) -> list[tuple[Records, Ticks, Ticks]]:
    """Its supplies, the operations that take it, and how much each does."""
    ops = np.repeat(np.arange(len(data.ops)), data.ops["end_use"] - data.ops["first_use"])
    uses = np.flatnonzero(data.uses["quantity"] > 0)
    uses = uses[np.argsort(data.uses["material"][uses], kind="stable")]
    materials, cuts = np.unique(data.uses["material"][uses], return_index=True)
    spans = data.materials[materials][["first_supply", "end_supply"]].tolist()
    return [
        (data.supplies[first:end], ops[rows], data.uses["quantity"][rows])
        for (first, end), rows in zip(spans, np.split(uses, cuts[1:]), strict=False)
    ]


def _there_at(supplies: Records, quantities: Ticks) -> Ticks:
    return np.asarray(supplies["since"][np.searchsorted(supplies["total"][:-1], quantities)])


_WORKER = record(reals="rate", indexes="first_bucket end_bucket bucket_shift", flags="always_works")
_BELOW_ROUNDING = 1 - 1e-14
"""A sum in floating point, times this, is not above the true one."""


def _done_at(data: ProblemData, owners: Records, rates: Any, begin: int, load: float) -> int:
    """When machines or resources, working together from `begin`, have first done a load."""
    columns = {name: owners[name] for name in _WORKER.names or () if name != "rate"}
    workers = table(_WORKER, len(owners), rate=rates, **columns)
    return _bisect_done_at(data, workers, int(begin), float(load) * _BELOW_ROUNDING)


def _one_at_a_time(windows: Windows, ops: Any, work: Ticks) -> int:
    """The makespan if these operations took so long, never ran together, and could be split."""
    by_head = np.argsort(windows.head[ops])
    head, tail = windows.head[ops][by_head], windows.tail[ops][by_head]
    return _preemptive(head, work[by_head], tail, new_heap(len(head)))


@kernel
def _bisect_done_at(data: ProblemData, workers: Records, begin: int, load: float) -> int:
    low, high = begin, NEVER
    while low < high:
        middle, done = (low + high) // 2, 0.0
        for worker in workers:
            done += worker.rate * (worked_by(data, worker, middle) - worked_by(data, worker, begin))
        low, high = (middle + 1, high) if done < load else (low, middle)
    return low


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
