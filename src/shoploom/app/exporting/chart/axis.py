"""A time axis in two tiers: days over their hours, months over their days, and so on."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from shoploom.app.exporting.wording import figure
from shoploom.domain.clock import Clock, to_ticks, to_units

_MOST_MARKS = 16
_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_STEPS = (
    *(1, 5, 15, 30),
    *(count * _MINUTE for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
)
_ROOM_FOR_A_TIME, _ROOM_FOR_A_NUMBER = 54, 18
_MOST_DAYS = 20_000


class Mark(NamedTuple):
    time: float
    text: str


class Band(NamedTuple):
    """A day, a week, a month or a year, whose name stands over its middle."""

    start: float
    end: float
    names: tuple[str, ...]
    """The longest first."""


class Axis(NamedTuple):
    upper: list[Band]
    lower: list[Band]
    marks: list[Mark]
    """In the lower tier, where that has no bands."""


def time_axis(clock: Clock, span: float, width: float) -> Axis:
    days = span * clock.unit_seconds / _DAY
    if clock.origin is None or days > _MOST_DAYS:
        return Axis([], [], list(round_numbers(span)))
    day_width = width / days
    if step := next((s for s in _STEPS if day_width * s / _DAY >= _ROOM_FOR_A_TIME), None):
        return Axis(_bands(clock, span, _day), [], list(_round_times(clock, span, step)))
    if day_width * 7 < 2 * _ROOM_FOR_A_NUMBER:
        return Axis(_bands(clock, span, _year), _bands(clock, span, _month), [])
    lower = _day if day_width >= _ROOM_FOR_A_NUMBER else _week
    return Axis(_bands(clock, span, _month), _bands(clock, span, lower), [])


def round_numbers(span: float) -> Iterator[Mark]:
    magnitude = 10.0 ** math.floor(math.log10(span / _MOST_MARKS))
    step = next(magnitude * n for n in (1, 2, 5, 10, 20) if span / (magnitude * n) <= _MOST_MARKS)
    for count in range(int(span / step) + 1):
        yield Mark(count * step, figure(count * step))


def _round_times(clock: Clock, span: float, step: int) -> Iterator[Mark]:
    """Steps are on the wall clock, so that marks stay at round hours across summer time."""
    first = clock.moment(0)
    moment = datetime.combine(first.date(), time(), clock.zone)
    moment += timedelta(seconds=(first - moment).total_seconds() // step * step)
    previous = -1
    while (ticks := clock.ticks_at(moment)) <= to_ticks(span):
        if ticks > previous:
            yield Mark(to_units(ticks), moment.strftime("%H:%M" if step >= _MINUTE else "%H:%M:%S"))
            previous = ticks
        moment += timedelta(seconds=step)


_Period = tuple[date, tuple[str, ...]]
"""The day after the period, and the period's names."""


def _bands(clock: Clock, span: float, period_at: Callable[[date], _Period]) -> list[Band]:
    bands, day, start = [], clock.moment(0).date(), 0.0
    while start < span:
        day, names = period_at(day)
        end = to_units(clock.wall_clock(day, 0))
        bands.append(Band(start, min(end, span), names))
        start = end
    return bands


def _day(day: date) -> _Period:
    names = (f"{day:%a} {day.day} {day:%b}", f"{day:%a} {day.day}", str(day.day))
    return day + timedelta(days=1), names


def _week(day: date) -> _Period:
    last = day + timedelta(days=6 - day.weekday())
    return last + timedelta(days=1), (f"{day.day}–{last.day}",)


def _month(day: date) -> _Period:
    following = (day.replace(day=1) + timedelta(days=31)).replace(day=1)
    return following, (f"{day:%B %Y}", f"{day:%b}", f"{day:%b}"[0])


def _year(day: date) -> _Period:
    return date(day.year + 1, 1, 1), (str(day.year),)
