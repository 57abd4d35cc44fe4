"""Compiling people, tools and material."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from shoploom.domain.model import Demand, Hold, Instance, Placement
from shoploom.solver.compiled.model import DEMAND, LEVEL, MATERIAL, NEVER, RESOURCE, SUPPLY
from shoploom.solver.runtime.arrays import Indexes, Records, ranges, table

UNLIMITED = 2**62


class Demands:
    """Numbers the lists of demands, of which most operations share a few."""

    def __init__(self, instance: Instance) -> None:
        self._resources = instance.resources
        self._ranges: dict[tuple[Demand, ...], tuple[int, int]] = {(): (0, 0)}
        self._members: list[int] = []
        self._rows: list[tuple[int, int, int, int, bool, bool]] = []
        self.listed: list[Demand] = []

    def add(self, demands: tuple[Demand, ...]) -> tuple[int, int]:
        if demands not in self._ranges:
            self._ranges[demands] = len(self.listed), len(self.listed) + len(demands)
            self.listed += demands
            self._rows += map(self._row, demands)
        return self._ranges[demands]

    def records(self) -> Records:
        return np.array(self._rows, DEMAND)

    def members(self) -> Indexes:
        return np.array(self._members, np.int32)

    def _row(self, demand: Demand) -> tuple[int, int, int, int, bool, bool]:
        first, resource = len(self._members), self._resources[demand.members[0]]
        self._members += demand.members
        is_attended = resource.is_person or (len(demand.members) == 1 and bool(resource.timeline))
        return (
            demand.amount,
            first,
            len(self._members),
            demand.during,
            resource.is_person,
            is_attended,
        )


def resource_records(instance: Instance, holds: Iterable[Hold]) -> tuple[Records, Records]:
    """The resources, and their levels once outages and these holds are taken off."""
    changes: list[Counter[int]] = [Counter({0: 0}) for _ in instance.resources]
    taken = [(hold.resource, hold.start, hold.end, hold.amount) for hold in holds]
    for index, resource in enumerate(instance.resources):
        taken += [(index, *outage) for outage in resource.outages]
    for index, start, end, amount in taken:
        if end > instance.now:
            changes[index][min(max(start, 0), NEVER)] -= amount
            changes[index][min(end, NEVER)] += amount
    levels: list[tuple[int, int]] = []
    counts = []
    capacities = [min(resource.capacity, UNLIMITED) for resource in instance.resources]
    for capacity, change in zip(capacities, changes, strict=True):
        moments = sorted(change)
        free = (capacity + total for total in accumulate(change[at] for at in moments))
        levels += zip(moments, free, strict=True)
        counts.append(len(moments))
    resources = table(RESOURCE, len(counts), capacity=capacities, **ranges(counts, "level"))
    return resources, np.array(levels, LEVEL)


def material_records(instance: Instance, settled: Iterable[Placement]) -> tuple[Records, Records]:
    """The materials, and what settled work leaves of their supply."""
    changes: list[Counter[int]] = [Counter({0: each.stock}) for each in instance.materials]
    for row in settled if changes else ():
        for material, quantity in instance.jobs[row.job].operations[row.operation].consumes:
            changes[material][max(row.start, 0)] -= quantity
    supplies, counts = [], []
    for stocked, change in zip(instance.materials, changes, strict=True):
        for at, quantity in stocked.deliveries:
            change[max(at, 0)] += quantity
        plenty_from = min(stocked.lead_time, NEVER)
        moments = sorted(at for at in change if at < plenty_from)
        stock = list(accumulate(change[at] for at in moments))
        # What is taken now must not be missing when settled work comes for it.
        spare = list(accumulate(reversed(stock), min))[::-1]
        supplies += [
            (at, max(-1, min(total, UNLIMITED))) for at, total in zip(moments, spare, strict=True)
        ]
        supplies.append((plenty_from, UNLIMITED))
        counts.append(len(moments) + 1)
    return table(MATERIAL, len(counts), **ranges(counts, "supply")), np.array(supplies, SUPPLY)
