"""A bank's free capacity over time: levels in order, each a vector with a place for each pool.

The levels of the empty shop are copied in only when work gets that far, so a pass always inserts
near the end. The time after the last level is that of the next one to copy.
"""

from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.vectors import WIDTH, Vector, at_most, load, minus, store
from shoploom.solver.search.justification.hours import FAR
from shoploom.solver.search.justification.shop import Shop
from shoploom.solver.search.justification.state import Scheme

_ALL = (1 << WIDTH) - 1


@inline
def clear_timelines(shop: Shop, scheme: Scheme, status: Record) -> None:
    for index in range(len(scheme.timelines)):
        timeline = scheme.timelines[index]
        timeline.base = shop.banks[2 * index + status.side].first_base
        while shop.base_times[timeline.base + 1] <= status.origin:
            timeline.base += 1
        timeline.end_level = timeline.first_level
        scheme.level_times[timeline.first_level] = -FAR
        _extend(shop, scheme, timeline)


@inline
def _extend(shop: Shop, scheme: Scheme, timeline: Record) -> None:
    store(
        scheme.level_free, timeline.end_level * WIDTH, load(shop.base_free, timeline.base * WIDTH)
    )
    timeline.base += 1
    timeline.end_level += 1
    scheme.level_times[timeline.end_level] = shop.base_times[timeline.base]


@inline
def first_free(
    shop: Shop, scheme: Scheme, bank: int, amounts: Vector, start: float, end: float, work: float
) -> float:
    """`start` if the amounts are free until `end`; else the next time with room for `work`."""
    timeline, times = scheme.timelines[bank >> 1], scheme.level_times
    level = timeline.end_level - 1
    while times[level] > start:
        level -= 1
    while True:
        following = times[level + 1]
        is_short = (at_most(amounts, load(scheme.level_free, level * WIDTH)) != _ALL) & (
            following > start
        )
        start = following if is_short else start
        end = following + work if is_short else end
        if (following >= end) & (following > start) | (following >= FAR):
            return start
        level += 1
        if level == timeline.end_level:
            _extend(shop, scheme, timeline)


@inline
def book(scheme: Scheme, bank: int, amounts: Vector, start: float, end: float) -> None:
    """`first_free` has looked as far as `end`."""
    timeline, times, free = scheme.timelines[bank >> 1], scheme.level_times, scheme.level_free
    level = timeline.end_level - 1
    while times[level] >= end:
        level -= 1
    if times[level + 1] > end:
        _split(scheme, timeline, level, end)
    while times[level] > start:
        store(free, level * WIDTH, minus(load(free, level * WIDTH), amounts))
        level -= 1
    if times[level] < start:
        _split(scheme, timeline, level, start)
        level += 1
    store(free, level * WIDTH, minus(load(free, level * WIDTH), amounts))


@inline
def _split(scheme: Scheme, timeline: Record, level: int, moment: float) -> None:
    times, free = scheme.level_times, scheme.level_free
    for index in range(timeline.end_level, level, -1):
        times[index + 1] = times[index]
        store(free, index * WIDTH, load(free, (index - 1) * WIDTH))
    times[level + 1] = moment
    timeline.end_level += 1
