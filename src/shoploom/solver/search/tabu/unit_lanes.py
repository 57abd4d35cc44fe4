"""Tools, people and open jobs as lanes, each of which serves one operation at a time.

A resource has a lane for each unit of its capacity, and a demand needs any one lane of its members
for each unit of its amount.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from shoploom.solver.compiled.model import NEVER, RUN, ProblemData
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.search.tabu.working_hours import attendance, is_a_rota, members_of

_MOST_UNITS = 3
"""Of one demand. Where amounts differ by more, each counts as the largest."""
_MOST_LANES = 64
"""A resource with more is left to the placement rule."""


class Need(NamedTuple):
    lanes: tuple[int, ...]
    during: int


class Booking(NamedTuple):
    """A time in which settled work, or an outage, has a lane."""

    lane: int
    start: int
    end: int
    site: int = NONE


class UnitLanes:
    """Numbered from 0: the open jobs, then the units of each resource."""

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        open_jobs = data.jobs["is_open"].nonzero()[0].tolist()
        self.of_job = dict(zip(open_jobs, range(len(open_jobs)), strict=True))
        self.count = len(open_jobs)
        self._units = _units(data)
        self._of_resource: list[range] = []
        for capacity, unit in zip(data.resources["capacity"].tolist(), self._units, strict=True):
            lanes = capacity // unit if unit and capacity // unit <= _MOST_LANES else 0
            self._of_resource.append(range(self.count, self.count + lanes))
            self.count += lanes

    def needs(self, first_demand: int, end_demand: int, job: int) -> list[Need]:
        """In an order in which any free lane will do for each, whatever the earlier ones took."""
        wanted = [Need((self.of_job[job],), RUN)] if job in self.of_job else []
        for demand in self._data.demands[first_demand:end_demand]:
            wanted += self._needs_of(demand)
        needs: list[Need] = []
        for need in sorted(wanted, key=lambda need: len(need.lanes)):
            rivals = [n for n, other in enumerate(needs) if set(other.lanes) & set(need.lanes)]
            if len(rivals) < len(need.lanes):
                needs.append(need)
            else:
                # Such as one person for the setup and for the run.
                rival = needs[rivals[0]]
                needs[rivals[0]] = Need(rival.lanes, rival.during | need.during)
        return needs

    def is_exact(self, demand: Record) -> bool:
        """Whether lanes hold as much of this demand as its resources do."""
        return not is_a_rota(self._data, demand) and all(
            self._of_resource[member] and demand["amount"] % self._units[member] == 0
            for member in members_of(self._data, demand)
        )

    def bookings(self) -> Iterator[Booking]:
        data = self._data
        for job, lane in self.of_job.items():
            for visit in data.visits[data.jobs[job]["first_visit"] : data.jobs[job]["end_visit"]]:
                arrive_by, leaves_at, site, reservation = visit.item()
                # A pin that work must still arrive at is an operation, and takes the lane itself.
                if reservation == NONE or data.reservations[reservation]["op"] == NONE:
                    yield Booking(lane, arrive_by, leaves_at, site)
        for resource, unit, lanes in zip(
            data.resources, self._units, self._of_resource, strict=True
        ):
            levels = data.levels[resource["first_level"] : resource["end_level"]].tolist()
            for count, lane in enumerate(lanes, start=1):
                yield from _while_short(levels, count * unit, lane)

    def _needs_of(self, demand: Record) -> list[Need]:
        members = members_of(self._data, demand)
        if not all(self._of_resource[member] for member in members):
            return []
        lanes = tuple(lane for member in members for lane in self._of_resource[member])
        units = math.ceil(demand["amount"] / max(self._units[member] for member in members))
        if is_a_rota(self._data, demand):
            lanes = lanes[: max(units, round(len(lanes) * attendance(self._data, demand)))]
        return [Need(lanes, int(demand["during"]))] * units


def _units(data: ProblemData) -> list[int]:
    """For each resource, the amount that one lane stands for; 0 if none is asked of it."""
    amounts: list[set[int]] = [set() for _ in data.resources]
    capacities = data.resources["capacity"].tolist()
    for demand in data.demands:
        for member in members_of(data, demand):
            amounts[member].add(min(int(demand["amount"]), capacities[member]))
    units = []
    for each in amounts:
        common, largest = math.gcd(*each), max(each, default=0)
        units.append(common if largest <= _MOST_UNITS * common else largest)
    return units


def _while_short(levels: list[tuple[int, int]], amount: int, lane: int) -> Iterator[Booking]:
    short_since = NONE
    for since, free in [*levels, (NEVER, amount)]:
        if free < amount and short_since == NONE:
            short_since = since
        elif free >= amount and short_since != NONE:
            yield Booking(lane, short_since, since)
            short_since = NONE
