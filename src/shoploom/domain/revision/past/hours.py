"""When work could go on in the past: its machine was up, and its people were there."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import cast

from shoploom.domain.calendar import Interval
from shoploom.domain.model import Demand, Option, Phase, Resource
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key
from shoploom.domain.working_time import WorkingTime


class WorkingHours:
    def __init__(
        self, index: Index, span: Interval, waits: Iterable[tuple[Key, Interval]] = ()
    ) -> None:
        """Its answers hold only within `span`."""
        self._index, self._span = index, span
        self._waits: dict[Key, list[Interval]] = defaultdict(list)
        for key, wait in waits:
            self._waits[key].append(wait)
        self._known: dict[tuple[int, tuple[Demand, ...]], WorkingTime] = {}
        self._absences: dict[tuple[tuple[int, ...], int], list[Interval]] = {}

    def of(self, key: Key, option: Option, phase: Phase = Phase.RUN) -> WorkingTime:
        machine = self._index.instance.machines[option.machine]
        time = self._index.times[machine.id]
        demands = tuple(each for each in (*machine.demands, *option.demands) if each.during & phase)
        if demands:
            if (option.machine, demands) not in self._known:
                gaps = [gap for demand in demands for gap in self._absent(demand)]
                staffed = WorkingTime(None, [*time.breaks(*self._span), *gaps]) if gaps else time
                self._known[option.machine, demands] = staffed
            time = self._known[option.machine, demands]
        waits = self._waits.get(key) if phase == Phase.RUN else None
        return time.without(waits) if waits else time

    def _absent(self, demand: Demand) -> list[Interval]:
        """When its members together have less than it needs."""
        if (known := self._absences.get(demand[:2])) is not None:
            return known
        since, until = self._span
        changes = [(since, 0)]
        for member in demand.members:
            resource = self._index.instance.resources[member]
            for start, end in presence(resource, since, until):
                changes += (start, resource.capacity), (end, -resource.capacity)
                for outage in resource.outages:
                    if max(outage.start, start) < min(outage.end, end):
                        changes.append((max(outage.start, start), -outage.amount))
                        changes.append((min(outage.end, end), outage.amount))
        gaps, there = [], 0
        levels = []
        for time, at_once in groupby(sorted(changes), lambda change: change[0]):
            there += sum(amount for _, amount in at_once)
            levels.append((time, there))
        for (start, level), (end, _) in zip(levels, [*levels[1:], (until, 0)], strict=True):
            if level < demand.amount and start < end:
                gaps.append((start, end))
        self._absences[demand[:2]] = gaps
        return gaps


def presence(resource: Resource, start: int, end: int) -> list[Interval]:
    if resource.timeline is None:
        return [(start, end)]
    return cast(WorkingTime, resource.timeline).segments(start, end)
