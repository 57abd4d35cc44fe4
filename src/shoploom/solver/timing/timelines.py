"""A resource's free capacity over time: levels in order, each lasting until the next begins."""

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.intrinsics import pick
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.timing.state import Timing

_NEARBY = 8
"""Most work is placed among a timeline's last few levels."""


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
def book(
    data: ProblemData, timing: Timing, want: int, resource: int, start: int, end: int, amount: int
) -> bool:
    """Add a hold for a row of `wanted`; False if the timing has no room for it."""
    status = timing.status[0]
    if status.holds == len(timing.holds):
        return False
    if resource != NONE:
        # Freeing a hold can split levels too, so a reserve stays for that.
        if timing.level_ends[resource] + 8 > data.resources[resource].end_room:
            return False
        _change(data, timing, resource, start, end, -amount)
    hold = timing.holds[status.holds]
    hold.start, hold.end, hold.amount, hold.resource = start, end, amount, resource
    hold.demand, hold.op = timing.wanted[want].demand, timing.wanted[want].op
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
