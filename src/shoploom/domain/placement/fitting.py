"""The earliest time at which a setup and a run fit their machine's hours and their resources."""

from bisect import bisect_left
from typing import NamedTuple

from shoploom.domain.calendar import Interval, merged
from shoploom.domain.model import Demand, Phase
from shoploom.domain.placement.staffing import Booking, Clash, Staffing, Stint
from shoploom.domain.ticks import FOREVER


class Task(NamedTuple):
    """An operation on one of its options, or an oven load."""

    machine: int
    setup: int
    work: int
    pausable: bool
    demands: tuple[Demand, ...]


class Fit(NamedTuple):
    setup_start: int
    start: int
    end: int
    bookings: tuple[Booking, ...] = ()
    segments: tuple[Interval, ...] = ()
    """Empty where it processes whenever its machine works."""


def fit(staffing: Staffing, task: Task, setup_from: int, ready: int) -> Fit | None:
    """The setup is made just in time, and no earlier than `setup_from`. None means never."""
    if task.demands:
        return _Fitting(staffing, task).earliest(setup_from, ready)
    time = staffing.machine_times[task.machine]
    set_up_at = time.finish(setup_from, task.setup)
    start, end = time.earliest_run(max(ready, set_up_at), task.work, task.pausable)
    return Fit(time.rewind(start, task.setup), start, end) if end < FOREVER else None


class _Fitting:
    def __init__(self, staffing: Staffing, task: Task) -> None:
        self.staffing, self.task = staffing, task
        self.time = staffing.machine_times[task.machine]

    def earliest(self, setup_from: int, start: int) -> Fit | None:
        set_up_at = self._set_up_at(setup_from)
        start = max(start, set_up_at)
        settled_at = max(start, self.staffing.settled_at) + set_up_at - setup_from
        give_up_at = min(settled_at + 2 * self.staffing.look_ahead, FOREVER - 1)
        while start <= give_up_at:
            run = self._stints(Phase.RUN, start, self.task.work)
            if isinstance(run, int):
                start = run
                continue
            start, end = run[0].start, run[-1].end
            setup = self._setup_before(start, setup_from)
            if setup is None:
                start = self._set_up_at(max(setup_from, self.time.rewind(start, self.task.setup)))
                continue
            setup_start = setup[0].start if setup else start
            tools = self.staffing.tools(self.task.demands, setup_start, start, end)
            if not isinstance(tools, Clash):
                bookings = (*_joined([*setup, *run]), *tools)
                segments = tuple(merged((stint.start, stint.end) for stint in run))
                if list(segments) == self.time.segments(start, end):
                    segments = ()
                return Fit(setup_start, start, end, bookings, segments)
            if tools.during == Phase.SETUP:
                setup_from = tools.until
                start = max(start, self._set_up_at(setup_from))
            else:
                start = tools.until
        return None

    def _stints(self, phase: Phase, time: int, work: int) -> list[Stint] | int:
        """The whole phase, or else the next moment that is worth trying."""
        stints: list[Stint] = []
        may_pause = self.task.pausable or phase == Phase.SETUP
        for stint in self.staffing.stints(self.task.machine, self.task.demands, phase, time, work):
            if stints and not may_pause and stint.start > stints[-1].end:
                return stint.start
            stints.append(stint)
            work -= stint.end - stint.start
        return FOREVER if work else stints

    def _set_up_at(self, time: int) -> int:
        stints = self._stints(Phase.SETUP, time, self.task.setup)
        if isinstance(stints, int):
            return FOREVER
        return stints[-1].end if stints else time

    def _setup_before(self, start: int, setup_from: int) -> list[Stint] | None:
        """The latest setup that ends at `start`, or earlier where a pause may begin."""
        if not self.task.setup:
            return []
        latest = self.time.rewind(start, self.task.setup)
        if self._set_up_at(latest) > start:
            # Its people are not there all the while, so it has to begin sooner.
            moments = range(setup_from, latest)
            latest = setup_from - 1 + bisect_left(moments, start + 1, key=self._set_up_at)
        if latest < setup_from:
            return None
        stints = self._stints(Phase.SETUP, latest, self.task.setup)
        if isinstance(stints, int) or not (stints[-1].end == start or stints[-1].ends_at_stop):
            return None
        return stints


def _joined(stints: list[Stint]) -> list[Booking]:
    """One hold for each stretch that a person works."""
    bookings: list[Booking] = []
    ending: dict[tuple[int, ...], int] = {}
    for position, hold in (booking for stint in stints for booking in stint.bookings):
        index = ending.pop((position, hold.resource, hold.amount, hold.start), len(bookings))
        if index == len(bookings):
            bookings.append((position, hold))
        else:
            bookings[index] = position, bookings[index][1]._replace(end=hold.end)
        ending[position, hold.resource, hold.amount, hold.end] = index
    return bookings
