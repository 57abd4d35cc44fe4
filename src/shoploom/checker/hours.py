"""The checker's own account of when a machine or a resource works."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from shoploom.checker.periods import Period, at_least, union
from shoploom.domain.clock import Clock
from shoploom.schemas import iso
from shoploom.schemas.problem import WEEKDAYS, Calendar, Downtime, Problem

Column = NDArray[np.int64]


def column(values: Sequence[int]) -> Column:
    return np.fromiter(values, np.int64, len(values))


class Hours:
    def __init__(self, periods: list[Period]) -> None:
        self.starts = [start for start, _ in periods]
        self.ends = [end for _, end in periods]
        self.totals = list(accumulate((end - start for start, end in periods), initial=0))

    def before(self, moment: int) -> int:
        begun = bisect_left(self.starts, moment)
        return self.totals[begun] - max(0, self.ends[begun - 1] - moment) if begun else 0

    def within(self, start: int, end: int) -> int:
        return self.before(end) - self.before(start)

    def before_each(self, moments: Column) -> Column:
        starts, ends, totals = self._columns
        begun = starts.searchsorted(moments)
        worked: Column = totals[begun] - np.maximum(0, ends[begun] - np.maximum(moments, 0))
        return worked

    @cached_property
    def _columns(self) -> tuple[Column, Column, Column]:
        return column(self.starts), column([0, *self.ends]), column(self.totals)

    def cover(self, start: int, end: int) -> bool:
        begun = bisect_right(self.starts, start)
        return begun > 0 and end <= self.ends[begun - 1]

    def periods(self, start: int, end: int) -> list[Period]:
        indexes = range(bisect_right(self.ends, start), bisect_left(self.starts, end))
        return [
            (max(self.starts[i], start), min(self.ends[i], end)) for i in indexes if start < end
        ]

    def latest_start(self, work: int, end: int) -> int:
        """From when `work` fills the working time up to `end`; 0 if there is too little."""
        if work == 0:
            return end
        spare = self.before(end) - work
        if spare < 0:
            return min(0, end)
        period = bisect_right(self.totals, spare) - 1
        return self.starts[period] + spare - self.totals[period]


class Calendars:
    """A problem's calendars, laid out from time 0 to a horizon."""

    def __init__(self, problem: Problem, clock: Clock, horizon: int) -> None:
        self.horizon = horizon
        self._clock = clock
        self._calendars = {calendar.id: calendar for calendar in problem.calendars}
        self._undisturbed: dict[str | None, Hours] = {None: Hours([(0, horizon)])}

    def hours_of(self, calendar: str | None, downtime: list[Downtime]) -> Hours:
        hours, time = self._hours(calendar), self._clock.time
        if not downtime:
            return hours
        opened = [(start, end, 1) for start, end in hours.periods(0, self.horizon)]
        closed = [
            (time(period.start), self.horizon if period.end is None else time(period.end), -1)
            for period in downtime
        ]
        return Hours(at_least([*opened, *closed], 1))

    def _hours(self, name: str | None) -> Hours:
        if name is not None and name not in self._undisturbed:
            calendar, clock = self._calendars[name], self._clock
            overtime = [(clock.time(at.start), clock.time(at.end)) for at in calendar.overtime]
            opened = Hours(union([*_shifts(calendar, clock, self.horizon), *overtime]))
            self._undisturbed[name] = Hours(opened.periods(0, self.horizon))
        return self._undisturbed[name]


def _shifts(calendar: Calendar, clock: Clock, horizon: int) -> Iterator[Period]:
    holidays = {iso.day(holiday) for holiday in calendar.holidays}
    first, last = clock.moment(0).toordinal() - 2, clock.moment(horizon).toordinal() + 1
    for shift in calendar.shifts:
        begins = timedelta(minutes=iso.minute_of_day(shift.start))
        ends = timedelta(minutes=iso.minute_of_day(shift.end))
        if ends <= begins:
            ends += timedelta(days=1)
        for day in map(date.fromordinal, range(first, last + 1)):
            if WEEKDAYS[day.weekday()] in shift.days and day not in holidays:
                midnight = datetime.combine(day, time(), clock.zone)
                start, end = clock.ticks_at(midnight + begins), clock.ticks_at(midnight + ends)
                if start < end:
                    yield start, end
