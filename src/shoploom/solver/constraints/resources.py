"""What people and tools have in common: demands, holds, and free capacity over time.

A resource's timeline is a list of levels in order, each lasting until the next begins.
"""

from collections.abc import Iterable

import numpy as np

from shoploom.domain.model import Demand, Hold, Instance
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import Timing
from shoploom.solver.constraints.calendars import working_from
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, ranges, record, table
from shoploom.solver.runtime.intrinsics import pick
from shoploom.solver.runtime.jit import inline, step

RESOURCE = record(
    ticks="capacity",
    indexes="first_level end_level first_room end_room first_bucket end_bucket bucket_shift",
    flags="always_works is_person",
)
"""Its levels are its timeline in an empty shop. Its room is where a timing keeps its own."""

LEVEL = record(ticks="since free")

DEMAND = record(
    ticks="amount", indexes="first_member end_member during", flags="is_staff is_attended"
)
"""Staff are held only while work goes on. Work stops when what `is_attended` leaves: staff, or
one named tool that has downtime."""

HOLD = record(ticks="start end amount", indexes="resource demand op")
"""With the resource NONE, it is a segment: a time in which the operation is processed."""

_NEARBY = 8
"""Most work is placed among a timeline's last few levels."""

_SPARE_HOLDS = 64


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
    count = len(instance.resources)
    taken = [hold[:4] for hold in holds if hold.end > instance.now]
    for index, resource in enumerate(instance.resources):
        taken += [(index, 0, 0, 0), *((index, n, start, end) for start, end, n in resource.outages)]
    owners, amounts, starts, ends = np.array(taken, np.int64).reshape(-1, 4).T
    owners, moments = np.tile(owners, 2), np.append(starts, ends).clip(0, NEVER)
    order = np.lexsort((moments, owners))
    owners, moments = owners[order], moments[order]
    is_last = (np.diff(owners, append=count) != 0) | (np.diff(moments, append=0) != 0)
    capacities = np.array([resource.capacity for resource in instance.resources], np.int64)
    free = (capacities[owners] + np.append(-amounts, amounts)[order].cumsum())[is_last]
    spans = ranges(np.bincount(owners[is_last], minlength=count), "level")
    levels = table(LEVEL, len(free), since=moments[is_last], free=free)
    are_people = [resource.is_person for resource in instance.resources]
    return table(RESOURCE, count, capacity=capacities, is_person=are_people, **spans), levels


def with_room(data: ProblemData, holds_per_demand: int) -> ProblemData:
    """Room for each demand to be met in so many pieces on average."""
    if not len(data.resources):
        return data._replace(hold_room=len(data.holds))
    options, lanes = data.options, data.machines[data.options["machine"]]
    counts = sum(rows["end_demand"] - rows["first_demand"] for rows in (options, lanes))
    most = np.maximum.reduceat(counts, data.ops["first_option"]) if len(options) else counts
    room = holds_per_demand * (_SPARE_HOLDS + int(np.sum(most) + np.count_nonzero(most)))
    room += len(data.holds)
    # No resource is likely to carry much more than its share, and untouched room costs nothing.
    share = 2 * room // max(1, len(data.resources) // 16)
    resources = data.resources.copy()
    sizes = resources["end_level"] - resources["first_level"] + share + _SPARE_HOLDS
    for name, values in ranges(sizes, "room").items():
        resources[name] = values
    return data._replace(resources=resources, hold_room=room)


def with_double_room(data: ProblemData) -> ProblemData:
    """For a timing in which work is placed twice, or takes longer than stated."""
    resources = data.resources.copy()
    resources["first_room"] *= 2
    resources["end_room"] *= 2
    return data._replace(resources=resources, hold_room=2 * data.hold_room + 1)


@step
def reset_timelines(data: ProblemData, timing: Timing) -> None:
    """Leave only what is held in an empty shop."""
    timing.status[0].holds = len(data.holds)
    for index in range(len(data.resources)):
        resource = data.resources[index]
        count = resource.end_level - resource.first_level
        for level in range(count):
            timing.levels[resource.first_room + level] = data.levels[resource.first_level + level]
        timing.level_ends[index] = resource.first_room + count
    for index in range(len(data.reservations)):
        reservation = data.reservations[index]
        for number in range(reservation.first_hold, reservation.end_hold):
            if not timing.released[index]:
                hold = data.holds[number]
                _change(data, timing, hold.resource, hold.start, hold.end, -hold.amount)


@inline
def _level_at(data: ProblemData, timing: Timing, resource: int, moment: int) -> int:
    levels, low, end = (
        timing.levels,
        int(data.resources[resource].first_room),
        timing.level_ends[resource],
    )
    if end - _NEARBY > low and levels[end - _NEARBY].since <= moment:
        low = end - _NEARBY
    count = end - low
    while count > 1:
        half = count >> 1
        low = pick(levels[low + half].since <= moment, low + half, low)
        count -= half
    return low


@step
def least_free(
    data: ProblemData, timing: Timing, resource: int, start: int, end: int
) -> tuple[int, int]:
    """The least that is free in [start, end), and from when a later start might find more."""
    levels, last = timing.levels, timing.level_ends[resource] - 1
    level = scarcest = _level_at(data, timing, resource, start)
    while level < last and levels[level + 1].since < end:
        level += 1
        if levels[level].free <= levels[scarcest].free:
            scarcest = level
    least = levels[scarcest].free
    while scarcest < last and levels[scarcest + 1].free <= least:
        scarcest += 1
    return max(0, least), levels[scarcest + 1].since if scarcest < last else NEVER


@step
def free_until(data: ProblemData, timing: Timing, resource: int, start: int, most: int) -> int:
    """Until when what is free at `start`, or `most` of it, stays so."""
    levels, last = timing.levels, timing.level_ends[resource] - 1
    level = _level_at(data, timing, resource, start)
    amount = max(1, min(most, levels[level].free))
    while level < last and levels[level + 1].free >= amount and levels[level].free > 0:
        level += 1
    return int(levels[level + 1].since) if level < last else NEVER


@inline
def first_free(
    data: ProblemData, timing: Timing, resource: int, start: int, length: int, amount: int
) -> int:
    """The first moment from `start` after which an amount is free for a length of time."""
    levels, last = timing.levels, timing.level_ends[resource] - 1
    level = _level_at(data, timing, resource, start)
    while level < last:
        following = levels[level + 1].since
        start = pick(levels[level].free < amount, following, start)
        if following >= start + length:
            return start
        level += 1
    return start if levels[last].free >= amount else NEVER


@step
def lacking_until(
    data: ProblemData, timing: Timing, demand: Record, start: int, end: int, is_unbroken: bool
) -> int:
    """From when a demand may be had, if it is not for [start, end); else `start`. It books nothing.

    People need only stay until the first of them leaves, unless the work `is_unbroken`.
    """
    now = start
    while now < end:
        missing, retry_at, stop = demand.amount, NEVER, end
        for member in data.members[demand.first_member : demand.end_member]:
            comes_at, leaves_at = working_from(data, data.resources[member], now)
            if comes_at > now or (leaves_at < end and not demand.is_attended):
                retry_at = min(retry_at, comes_at if comes_at > now else leaves_at)
            elif missing > 0:
                until = min(stop, leaves_at) if demand.is_staff else end
                free, more_at = least_free(data, timing, member, now, until)
                missing, retry_at = missing - free, min(retry_at, more_at)
                stop = min(stop, leaves_at) if free else stop
        if missing > 0:
            return retry_at
        now = stop if is_unbroken else end
    return start


@inline
def want(timing: Timing, op: int, owner: Record) -> None:
    """Add the demands of an option or an oven to those that are to be met."""
    status = timing.status[0]
    for demand in range(owner.first_demand, owner.end_demand):
        timing.wanted[status.wanted].demand, timing.wanted[status.wanted].op = demand, op
        status.wanted += 1


@step
def book(
    data: ProblemData, timing: Timing, row: int, resource: int, start: int, end: int, amount: int
) -> bool:
    """Add a hold for a row of `wanted`; False if the timing has no room for it."""
    status = timing.status[0]
    # Freeing a hold can split levels too, so a reserve stays for that.
    if status.holds == len(timing.holds) or (
        resource != NONE and timing.level_ends[resource] + 8 > data.resources[resource].end_room
    ):
        status.is_full = True
        return False
    if resource != NONE:
        _change(data, timing, resource, start, end, -amount)
    hold = timing.holds[status.holds]
    hold.start, hold.end, hold.amount, hold.resource = start, end, amount, resource
    hold.demand, hold.op = timing.wanted[row].demand, timing.wanted[row].op
    status.holds += 1
    return True


@step
def release_to(data: ProblemData, timing: Timing, count: int) -> None:
    """Give back the latest holds, until so many are left."""
    status = timing.status[0]
    while status.holds > count:
        status.holds -= 1
        hold = timing.holds[status.holds]
        if hold.resource != NONE:
            _change(data, timing, hold.resource, hold.start, hold.end, hold.amount)


@step
def lend_holds(data: ProblemData, timing: Timing, slot: Record, sign: int) -> None:
    """Free what a slot holds, wherever that lies in the stack; with -1, take it again."""
    for index in range(slot.first_hold, slot.end_hold):
        hold = timing.holds[index]
        if hold.resource != NONE:
            _change(data, timing, hold.resource, hold.start, hold.end, sign * hold.amount)


@inline
def cut_holds(data: ProblemData, timing: Timing, first: int, end: int) -> None:
    """Make the holds from the `first` on end at a moment, at the latest."""
    for index in range(first, timing.status[0].holds):
        hold = timing.holds[index]
        if hold.end > end:
            _change(data, timing, hold.resource, end, hold.end, hold.amount)
            hold.end = end


@step
def _change(
    data: ProblemData, timing: Timing, resource: int, start: int, end: int, by: int
) -> None:
    levels = timing.levels
    first = level = _split(timing, resource, _level_at(data, timing, resource, start), start)
    while level + 1 < timing.level_ends[resource] and levels[level + 1].since < end:
        levels[level].free += by
        level += 1
    after = _split(timing, resource, level, end)
    levels[level].free += by if after > level else 0
    _merge(data, timing, resource, after)
    if first < after:
        _merge(data, timing, resource, first)


@inline
def _split(timing: Timing, resource: int, level: int, moment: int) -> int:
    """The level that begins at a moment, which lies in `level` or at its end."""
    levels, end = timing.levels, timing.level_ends[resource]
    if levels[level].since == moment:
        return level
    if level + 1 == end or levels[level + 1].since != moment:
        for index in range(end, level, -1):
            levels[index] = levels[index - 1]
        levels[level + 1].since = moment
        timing.level_ends[resource] += 1
    return level + 1


@inline
def _merge(data: ProblemData, timing: Timing, resource: int, level: int) -> None:
    """Drop a level that is no different from the one before."""
    levels = timing.levels
    if level > data.resources[resource].first_room and levels[level].free == levels[level - 1].free:
        timing.level_ends[resource] -= 1
        for index in range(level, timing.level_ends[resource]):
            levels[index] = levels[index + 1]
