"""Who and what was likely at the work of the past. Reports do not say."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from shoploom.domain.calendar import Interval
from shoploom.domain.model import Demand, Phase
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.floor import Activity
from shoploom.domain.revision.past.hours import presence
from shoploom.domain.revision.rows import Row, Use, clipped, joined


class PastHolders:
    def __init__(self, index: Index) -> None:
        self._index, self._resources = index, index.instance.resources
        self._tools_in_use: Counter[int] = Counter()

    def uses(self, task: Activity, row: Row, plan: Row | None) -> tuple[Use, ...]:
        """Those of `plan`, if the work has gone by it."""
        machine = self._index.machine(row.machine)
        demands = (*task.option.demands, *(() if task.has_joined else machine.demands))
        if not demands or not task.option.work:
            return ()
        parts = self._index.segments(row)
        if plan and plan.uses and plan[2:5] == row[2:5] and plan.end >= row.end:
            planned = [(a, min(b, row.end)) for a, b in self._index.segments(plan) if a < row.end]
            if planned == parts:
                return clipped(plan.uses, 0, row.end)
        liked = {self._index.resources.get(use.resource) for use in plan.uses} if plan else set()
        return joined(use for each in demands for use in self._meet(each, task, row, parts, liked))

    def of_setup(self, row: Row, demands: Sequence[Demand]) -> tuple[Use, ...]:
        """From its setup's start to `row.start`."""
        task = Activity(row.key)
        return joined(use for each in demands for use in self._meet(each, task, row, [], ()))

    def _meet(
        self,
        demand: Demand,
        task: Activity,
        row: Row,
        parts: list[Interval],
        liked: Collection[object],
    ) -> Iterator[Use]:
        members = sorted(demand.members, key=lambda member: member not in liked)
        setup = [(row.setup_start, row.start)] if demand.during & Phase.SETUP else []
        runs = demand.during & Phase.RUN
        if self._resources[members[0]].is_person:
            time = self._index.times[row.machine]
            spans = [part for span in setup for part in time.segments(*span)] + parts * bool(runs)
            for span in spans:
                yield from self._people(demand, members, span)
            return
        is_held = task.state == "running" and bool(runs)
        for member, amount in self._shares(
            demand, members, self._tools_in_use if is_held else Counter()
        ):
            for start, end in setup + task.stints * bool(runs):
                if start < end:
                    yield Use(self._resources[member].id, amount, start, end, demand.group)

    def _people(self, demand: Demand, members: list[int], span: Interval) -> Iterator[Use]:
        there = {member: presence(self._resources[member], *span) for member in members}
        moments = sorted(
            {*span, *(time for parts in there.values() for part in parts for time in part)}
        )
        for start, end in pairwise(moments):
            present = [m for m in members if any(a <= start < b for a, b in there[m])]
            for member, amount in self._shares(demand, present, Counter()):
                yield Use(self._resources[member].id, amount, start, end, demand.group)

    def _shares(
        self, demand: Demand, members: list[int], taken: Counter[int]
    ) -> list[tuple[int, int]]:
        shares, missing = [], demand.amount
        for member in members:
            if (amount := min(missing, self._resources[member].capacity - taken[member])) > 0:
                shares.append((member, amount))
                taken[member] += amount
                missing -= amount
        return shares
