"""Where a time axis has its marks, and what they say."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from shoploom.app.exporting.wording import figure
from shoploom.domain.clock import Clock, to_ticks, to_units

_MOST_MARKS = 16
_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_STEPS = (
    *(1, 5, 15, 30),
    *(count * _MINUTE for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
    *(count * _DAY for count in (1, 2, 7, 14, 28, 91, 364)),
)


class Mark(NamedTuple):
    time: float
    text: str
    context: str = ""
    """The day or the year, given where it changes."""


def marks(clock: Clock, span: float) -> list[Mark]:
    seconds = span * clock.unit_seconds
    step = next((step for step in _STEPS if seconds / step <= _MOST_MARKS), None)
    if clock.origin is None or step is None:
        return list(round_numbers(span))
    return list(_round_times(clock, span, step))


def round_numbers(span: float) -> Iterator[Mark]:
    magnitude = 10.0 ** math.floor(math.log10(span / _MOST_MARKS))
    step = next(magnitude * n for n in (1, 2, 5, 10, 20) if span / (magnitude * n) <= _MOST_MARKS)
    for count in range(int(span / step) + 1):
        yield Mark(count * step, figure(count * step))


def _round_times(clock: Clock, span: float, step: int) -> Iterator[Mark]:
    """Steps are on the wall clock, so that marks stay at midnight across summer time."""
    first = clock.moment(0)
    moment = first.replace(hour=0, minute=0, second=0, microsecond=0)
    if step >= 7 * _DAY:
        moment -= timedelta(days=moment.weekday())
    moment += timedelta(seconds=(first - moment).total_seconds() // step * step)
    previous = Mark(-1, "")
    while (ticks := clock.ticks_at(moment)) <= to_ticks(span):
        mark = Mark(to_units(ticks), *_texts(moment, step))
        if ticks >= 0 and mark.time > previous.time:
            yield mark._replace(context="") if mark.context == previous.context else mark
            previous = mark
        moment += timedelta(seconds=step)


def _texts(moment: datetime, step: int) -> tuple[str, str]:
    day = f"{moment:%a} {moment.day} {moment:%b}"
    if step >= _DAY:
        return day, str(moment.year)
    return moment.strftime("%H:%M" if step >= _MINUTE else "%H:%M:%S"), day
