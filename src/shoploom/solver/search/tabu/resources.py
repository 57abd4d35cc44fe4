"""Tools, people and open jobs, as the graph sees them: lanes, and hours in which work can go on.

A lane serves one operation at a time. A resource has one for each unit of its capacity, and a
demand needs any one lane of its members for each unit of its amount.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shoploom.domain.ticks import FOREVER
from shoploom.solver.compiled.model import NEVER, RUN, ProblemData
from shoploom.solver.constraints.calendars import Calendars
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, Ticks, record, table
from shoploom.solver.search.tables import members_of
from shoploom.solver.search.tabu.tuning import TUNING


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
            lanes = capacity // unit if unit and capacity // unit <= TUNING.most_lanes else 0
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
        units.append(common if largest <= TUNING.most_units * common else largest)
    return units


def _while_short(levels: list[tuple[int, int]], amount: int, lane: int) -> Iterator[Booking]:
    short_since = NONE
    for since, free in [*levels, (NEVER, amount)]:
        if free < amount and short_since == NONE:
            short_since = since
        elif free >= amount and short_since != NONE:
            yield Booking(lane, short_since, since)
            short_since = NONE


CALENDAR = record(indexes="first_bucket end_bucket bucket_shift", flags="always_works")


class WorkingHours(NamedTuple):
    data: ProblemData
    """With the stretches of the added calendars."""
    calendars: Records
    """Each machine's, one that always works, then those that people add."""
    of_option: Indexes
    of_machine: Indexes
    """The calendar that all of a machine's options have, or else its own."""


def working_hours(data: ProblemData) -> WorkingHours:
    """When an option can run: its machine works, and someone is there for each attended demand."""
    machines, options = len(data.machines), data.options
    calendars = table(CALENDAR, machines + 1, always_works=True)
    for name in CALENDAR.names or ():
        calendars[name][:machines] = data.machines[name]
    of_option, of_machine = options["machine"].copy(), np.arange(machines, dtype=np.int32)
    if data.resources["always_works"].all():
        return WorkingHours(data, calendars, of_option, of_machine)

    lanes = data.machines[options["machine"]]
    keys = [lanes["end_bucket"], options["first_demand"], options["end_demand"]]
    _, examples, inverse = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    hours = [_hours_of(data, options[example]) for example in examples]
    numbers = {each: len(calendars) + n for n, each in enumerate(dict.fromkeys(hours))}
    of_option = np.array([numbers[each] for each in hours], np.int32)[inverse.ravel()]
    of_machine[options["machine"]] = of_option
    is_mixed = options["machine"][of_machine[options["machine"]] != of_option]
    of_machine[is_mixed] = is_mixed

    written, added = Calendars(NEVER), table(CALENDAR, len(numbers))
    written.assign(added, list(numbers))  # type: ignore[arg-type]
    added["first_bucket"] += len(data.buckets)
    added["end_bucket"] += len(data.buckets)
    data = data._replace(
        stretches=np.concatenate([data.stretches, written.stretches()], dtype=data.stretches.dtype),
        buckets=np.append(data.buckets, written.buckets() + np.int32(len(data.stretches))),
    )
    return WorkingHours(
        data, np.concatenate([calendars, added], dtype=CALENDAR), of_option, of_machine
    )


def is_a_rota(data: ProblemData, demand: Record) -> bool:
    """Whether its members keep different hours."""
    return len(set(data.resources["end_bucket"][members_of(data, demand)].tolist())) > 1


def attendance(data: ProblemData, demand: Record) -> float:
    """The mean share of its members' capacity that is there, while any of it is."""
    members = data.resources[members_of(data, demand)]
    edges = [_edges(data, member) for member in members]
    until = max(each[each < NEVER].max(initial=1) for each in edges)
    *own, anyone = (
        np.diff(each.clip(max=until))[::2].sum() for each in [*edges, _covered(edges, 1)]
    )
    return float(np.average(own, weights=members["capacity"].astype(float)) / max(anyone, 1))


class _Hours(NamedTuple):
    """As much of a Timeline as `Calendars` asks for."""

    spans: tuple[tuple[int, int], ...]

    def stretches(self, until: int) -> list[tuple[int, int]]:
        return list(self.spans)


def _hours_of(data: ProblemData, option: Record) -> _Hours:
    edges = [_edges(data, data.machines[option["machine"]])]
    for demand in data.demands[option["first_demand"] : option["end_demand"]]:
        if demand["is_attended"] and demand["during"] & RUN:
            members = data.resources[members_of(data, demand)]
            edges.append(_covered([_edges(data, member) for member in members], 1))
    shared = _covered(edges, len(edges)).tolist()
    return _Hours(tuple(zip(shared[::2], shared[1::2], strict=True)))


def _edges(data: ProblemData, owner: Record) -> Ticks:
    """The moments at which it starts and stops working, in turn."""
    if owner["always_works"]:
        return np.array([0, FOREVER])
    stretches = data.stretches[data.buckets[owner["first_bucket"]] :]
    stretches = stretches[: np.argmax(stretches["end"] == FOREVER) + 1]
    return np.column_stack([stretches["start"], stretches["end"]]).ravel()


def _covered(edges: list[Ticks], least: int) -> Ticks:
    """The edges of the time in which at least so many work."""
    moments = np.unique(np.concatenate(edges))
    working = sum(np.searchsorted(each, moments, side="right") % 2 for each in edges)
    return np.asarray(moments[np.diff(np.asarray(working) >= least, prepend=False)])
