"""Weekly shifts, holidays and overtime, laid out in real time as far as they are needed."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from shoploom.domain.clock import Clock
from shoploom.domain.ticks import FOREVER
from shoploom.schemas import iso
from shoploom.schemas.iso import MINUTES_PER_DAY
from shoploom.schemas.problem import WEEKDAYS, Calendar

Interval = tuple[int, int]

_MINUTES_PER_WEEK = 7 * MINUTES_PER_DAY
# A week with a gap has no stretch longer than two: a change of clocks can close the gap once.
_LONGEST_STRETCH_DAYS = 16


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """In order, with those that touch or overlap joined and empty ones dropped."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


class ShiftPlan:
    """One calendar, shared by the machines that name it."""

    def __init__(self, calendar: Calendar, clock: Clock) -> None:
        self._clock = clock
        self._shifts = _shifts_by_weekday(calendar)
        self._holidays = {iso.day(text) for text in calendar.holidays}
        self._overtime = [(clock.time(at.start), clock.time(at.end)) for at in calendar.overtime]
        self._laid_out: tuple[int, list[Interval]] = (0, [])
        self.ticks_per_day = clock.ticks_per_day
        self.since = 0
        """Days before this need not be laid out. It is set before anything is asked."""

        stretches = _ordinary_week(self._shifts)
        minutes = sum(end - start for start, end in stretches)
        self.share = min(minutes / _MINUTES_PER_WEEK, 1.0)
        """The part of an ordinary week that is worked."""
        longest = max((end - start for start, end in stretches), default=0)
        self.weekly_stretch = (
            FOREVER if self.share == 1 else longest * clock.ticks_per_day // MINUTES_PER_DAY
        )
        """The longest stretch of an ordinary week."""
        self.shifts_per_week = sum(map(len, self._shifts))
        holiday_ends = [clock.wall_clock(day, 0) + 3 * self.ticks_per_day for day in self._holidays]
        self.ordinary_from = max([0, *holiday_ends, *(end for _, end in self._overtime)])
        """From here on, every week is an ordinary one."""

    def lay_out(self, until: int) -> tuple[int, list[Interval]]:
        """A horizon beyond `until`, and every stretch that starts before it, whole."""
        if until >= self._laid_out[0]:
            # Doubling keeps the total work linear in the furthest time asked for.
            doubled = max(2 * self._laid_out[0] - self.since, self.since)
            horizon = max(until + 1, doubled, self.ordinary_from + self.ticks_per_day)
            self._laid_out = self._stretches_before(horizon)
        return self._laid_out

    def _stretches_before(self, horizon: int) -> tuple[int, list[Interval]]:
        if self.share == 0:
            return FOREVER, _from_zero(self._overtime)
        if self.share == 1:
            shifts = self._shifts_until(self.ordinary_from)
            return FOREVER, _from_zero([*shifts, *self._overtime, (self.ordinary_from, FOREVER)])
        stretches = _from_zero([*self._shifts_until(horizon), *self._overtime])
        return horizon, [stretch for stretch in stretches if stretch[0] < horizon]

    def _shifts_until(self, horizon: int) -> Iterator[Interval]:
        today = self._clock.moment(0).date()
        days = min(horizon // self.ticks_per_day + _LONGEST_STRETCH_DAYS, (date.max - today).days)
        for offset in range(self.since // self.ticks_per_day - 2, days):
            day = today + timedelta(days=offset)
            if day not in self._holidays:
                for start, end in self._shifts[day.weekday()]:
                    yield self._clock.wall_clock(day, start), self._clock.wall_clock(day, end)


def _from_zero(intervals: Iterable[Interval]) -> list[Interval]:
    return merged((max(start, 0), end) for start, end in intervals if end > max(start, 0))


def _shifts_by_weekday(calendar: Calendar) -> list[list[Interval]]:
    """Minutes from the midnight that begins the day on which each shift starts."""
    by_weekday: list[list[Interval]] = [[] for _ in WEEKDAYS]
    for shift in calendar.shifts:
        start, end = iso.minute_of_day(shift.start), iso.minute_of_day(shift.end)
        for day in shift.days:
            by_weekday[WEEKDAYS.index(day)].append((start, end + MINUTES_PER_DAY * (end <= start)))
    return [merged(shifts) for shifts in by_weekday]


def _ordinary_week(shifts: list[list[Interval]]) -> list[Interval]:
    """One week's stretches in minutes, whole even where they run over the week's end."""
    three_weeks = merged(
        (day * MINUTES_PER_DAY + start, day * MINUTES_PER_DAY + end)
        for day in range(21)
        for start, end in shifts[day % 7]
    )
    if any(end - start > _MINUTES_PER_WEEK for start, end in three_weeks):
        return [(0, _MINUTES_PER_WEEK)]
    return [(start, end) for start, end in three_weeks if start // _MINUTES_PER_WEEK == 1]
