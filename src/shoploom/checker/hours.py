"""The checker's own account of when a machine works."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from shoploom.domain.clock import Clock
from shoploom.schemas import iso
from shoploom.schemas.problem import WEEKDAYS, Calendar, Machine, Problem

Period = tuple[int, int]


class Hours:
    """Working time between 0 and a horizon: in some open period, and in no closed one."""

    def __init__(self, opened: list[Period], closed: list[Period], horizon: int) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []
        self.totals = [0]
        edges = [edge for start, end in opened for edge in ((start, 1, 0), (end, -1, 0))]
        edges += [edge for start, end in closed for edge in ((start, 0, 1), (end, 0, -1))]
        shifts = stoppages = since = 0
        for moment, opens, closes in sorted(edges):
            moment = min(max(moment, 0), horizon)
            if shifts > 0 and stoppages == 0 and moment > since:
                self.starts.append(since)
                self.ends.append(moment)
                self.totals.append(self.totals[-1] + moment - since)
            shifts, stoppages, since = shifts + opens, stoppages + closes, moment

    def before(self, moment: int) -> int:
        begun = bisect_left(self.starts, moment)
        return self.totals[begun] - max(0, self.ends[begun - 1] - moment) if begun else 0

    def within(self, start: int, end: int) -> int:
        return self.before(end) - self.before(start)

    def latest_start(self, work: int, end: int) -> int:
        """From when `work` fills the working time up to `end`; 0 if there is too little."""
        if work == 0:
            return end
        spare = self.before(end) - work
        if spare < 0:
            return min(0, end)
        period = bisect_right(self.totals, spare) - 1
        return self.starts[period] + spare - self.totals[period]


def hours_by_machine(problem: Problem, clock: Clock, horizon: int) -> dict[str, Hours]:
    named = {machine.calendar for machine in problem.machines}
    opened: dict[str | None, list[Period]] = {None: [(0, horizon)]}
    for calendar in problem.calendars:
        if calendar.id in named:
            overtime = [(clock.time(at.start), clock.time(at.end)) for at in calendar.overtime]
            opened[calendar.id] = [*_shifts(calendar, clock, horizon), *overtime]
    undisturbed = {name: Hours(periods, [], horizon) for name, periods in opened.items()}
    return {
        machine.id: Hours(opened[machine.calendar], _downtime(machine, clock, horizon), horizon)
        if machine.downtime
        else undisturbed[machine.calendar]
        for machine in problem.machines
    }


def _downtime(machine: Machine, clock: Clock, horizon: int) -> list[Period]:
    periods = [
        (clock.time(period.start), horizon if period.end is None else clock.time(period.end))
        for period in machine.downtime
    ]
    return [(start, end) for start, end in periods if start < end]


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
