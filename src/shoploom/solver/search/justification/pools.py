"""People and tools as pools of capacity, with no thought for which member does the work.

There is a pool for each set of resources that is asked for, and a demand draws on every pool that
includes all of its members. Pools lie side by side in banks, a vector's width to each, so one
comparison tests all of an operation's demands.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from shoploom.solver.compiled.model import RUN, ProblemData
from shoploom.solver.runtime.arrays import Reals, Records, Ticks, ranges, record, table
from shoploom.solver.runtime.vectors import WIDTH, Floats, aligned
from shoploom.solver.search.justification.hours import (
    FAR,
    edges_of,
    moments_among,
    stretches_of,
    works_at,
)

NEED = record(indexes="bank during")
"""Its amounts are a vector, at its own position in another array."""

BANK = record(indexes="first_base end_base")
"""The levels of free capacity in an empty shop, and a last that never begins. Each bank is
followed by its mirror image."""


class Pools:
    def __init__(self, data: ProblemData) -> None:
        self._data, demands = data, data.demands
        spans = demands[["first_member", "end_member"]].tolist()
        self._asked = [frozenset(data.members[first:end].tolist()) for first, end in spans]
        self._pools = _with_unions(list(dict.fromkeys(self._asked)))
        self._drawn_on = {
            asked: [index for index, pool in enumerate(self._pools) if asked <= pool]
            for asked in set(self._asked)
        }
        pauses = demands["is_staff"] & (demands["during"] & RUN > 0)
        self._pausing = {pool for at in np.flatnonzero(pauses) for pool in self._pools_of(at)}
        self._attended = {
            pool
            for at in np.flatnonzero(demands["is_attended"] & ~demands["is_staff"])
            for pool in self._pools_of(at)[:1]
        }
        self._unit = float(np.gcd.reduce(demands["amount"])) or 1.0
        self._ranges: dict[tuple[int, int], tuple[int, int]] = {}
        self._needs: list[tuple[int, int]] = []
        self._amounts: list[Reals] = []

    def needs_for(self, first_demand: int, end_demand: int) -> tuple[int, int]:
        if (first_demand, end_demand) not in self._ranges:
            amounts: dict[tuple[int, int], Reals] = defaultdict(lambda: np.zeros(WIDTH))
            for index in range(first_demand, end_demand):
                demand = self._data.demands[index]
                for pool in self._pools_of(index):
                    need = 2 * (pool // WIDTH), int(demand["during"])
                    amounts[need][pool % WIDTH] += demand["amount"] / self._unit
            first = len(self._needs)
            self._needs += amounts
            self._amounts += amounts.values()
            self._ranges[first_demand, end_demand] = first, len(self._needs)
        return self._ranges[first_demand, end_demand]

    def records(self) -> tuple[Records, Floats, Records, Floats, Floats]:
        """The needs and their amounts; the banks, and their levels' times and free capacity."""
        times, free = [], []
        for first in range(0, len(self._pools), WIDTH):
            since, levels = self._levels(range(first, min(first + WIDTH, len(self._pools))))
            times += [np.r_[-FAR, since, FAR], np.r_[-FAR, -since[::-1], FAR]]
            plenty = np.full((1, WIDTH), FAR)
            # Where levels differ, time before 0 has no limit: a backward pass may overrun.
            forward = np.r_[plenty, levels] if len(since) else levels
            free += [forward, plenty, forward[::-1], plenty]
        banks = table(BANK, len(times), **ranges([len(each) for each in times], "base"))
        return np.array(self._needs, NEED), _flat(self._amounts), banks, _flat(times), _flat(free)

    def _pools_of(self, demand: Any) -> list[int]:
        return self._drawn_on[self._asked[demand]]

    def _levels(self, pools: range) -> tuple[Reals, Reals]:
        """When each level begins, which is left out if there is only one, and what is free."""
        data = self._data
        members = set().union(*(self._pools[pool] for pool in pools))
        edges = [edges_of(stretches_of(data, data.resources[member])) for member in members]
        moments = moments_among([*edges, data.levels["since"], edges_of(self._pin_holds())])
        free = {member: self._free_at(member, moments) for member in members}
        is_in = {member: works_at(data, data.resources[member], moments) for member in members}
        levels = np.zeros((len(moments), WIDTH))
        for pool in pools:
            # Work pauses while its tool is down or its whole crew is away, as its calendar says.
            counted = [
                free[at] * (is_in[at] | (pool in self._attended)) for at in self._pools[pool]
            ]
            levels[:, pool % WIDTH] = sum(counted) / self._unit
            if pool in self._pausing:
                levels[~np.any([is_in[at] for at in self._pools[pool]], axis=0), pool % WIDTH] = FAR
        is_new = np.r_[True, (levels[1:] != levels[:-1]).any(axis=1)]
        return moments[is_new & (is_new.sum() > 1)] / data.grain, levels[is_new]

    def _pin_holds(self) -> Records:
        return self._data.holds[self._data.holds["resource"] >= 0]

    def _free_at(self, member: int, moments: Ticks) -> Reals:
        resource, holds = self._data.resources[member], self._pin_holds()
        levels = self._data.levels[resource["first_level"] : resource["end_level"]]
        free = levels["free"][np.searchsorted(levels["since"], moments, "right") - 1] * 1.0
        for hold in holds[holds["resource"] == member]:
            free[(hold["start"] <= moments) & (moments < hold["end"])] -= hold["amount"]
        return np.asarray(free.clip(0))


def _with_unions(sets: list[frozenset[int]]) -> list[frozenset[int]]:
    """Smallest first. Sets that overlap cannot give more together than their union has."""
    unions: list[frozenset[int]] = []
    for members in sets:
        joined = members.union(*(other for other in unions if other & members))
        unions = [*(other for other in unions if not other & members), joined]
    return sorted(dict.fromkeys([*sets, *unions]), key=len)


def _flat(parts: list[Any]) -> Floats:
    values = np.concatenate([np.zeros(0), *(np.ravel(part) for part in parts)])
    array = aligned(len(values))
    array[:] = values
    return array
