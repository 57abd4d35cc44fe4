"""Arithmetic on the working time of a machine or a resource. FOREVER means "never"."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from typing import cast

from shoploom.domain.calendar import Interval, ShiftPlan, merged
from shoploom.domain.model import Instance, Machine, Resource
from shoploom.domain.ticks import FOREVER

# How far past the last holiday, overtime or downtime to look for an unusually long stretch.
_LOOK_AHEAD_DAYS = 35


class WorkingTime:
    """A calendar less downtime: a `Timeline`. It unrolls as far as it is asked about."""

    def __init__(self, plan: ShiftPlan | None = None, downtime: Iterable[Interval] = ()) -> None:
        self.plan = plan
        self.downtime = merged(downtime)
        self.always_works = plan is None and not self.downtime
        is_out = bool(self.downtime) and self.downtime[-1][1] >= FOREVER
        self._out_from = self.downtime[-1][0] if is_out else FOREVER
        self.never_closes = not is_out and (plan is None or plan.share > 0)
        self.lasting_stretch = (plan.weekly_stretch if plan else FOREVER) * self.never_closes
        """The longest stretch that can be had again however late it is."""
        last_change = self._out_from if is_out else max([0, *(end for _, end in self.downtime)])
        self.ordinary_from = max(last_change, plan.ordinary_from if plan else 0)
        """From here on, every week is alike."""
        self.look_ahead = _LOOK_AHEAD_DAYS * plan.ticks_per_day if plan else 0
        self._horizon = -1
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._worked_before = [0]
        self._longest_known = 0

    def without(self, downtime: Iterable[Interval]) -> "WorkingTime":
        return WorkingTime(self.plan, [*self.downtime, *downtime])

    @cached_property
    def closes_at(self) -> int:
        if self.never_closes:
            return FOREVER
        self._unroll(self._out_from)
        return self._ends[-1] if self._ends else 0

    def stretches(self, until: int) -> list[Interval]:
        self._unroll(until)
        count = bisect_left(self._starts, until)
        return list(zip(self._starts[:count], self._ends[:count], strict=True))

    def worked(self, until: int) -> int:
        """Working time in [0, until)."""
        if until >= self._horizon:
            self._unroll(until)
        index = bisect_right(self._ends, until)
        if index < len(self._starts) and self._starts[index] < until:
            return self._worked_before[index] + until - self._starts[index]
        return self._worked_before[index]

    def between(self, start: int, end: int) -> int:
        """Working time in [start, end)."""
        return end - start if self.always_works else self.worked(end) - self.worked(start)

    def next_working(self, time: int) -> int:
        """The first working instant at or after `time`."""
        end = self.finish(time, 1)
        return end - 1 if end < FOREVER else FOREVER

    def stretch_from(self, time: int) -> Interval:
        """The first working instant at or after `time`, and the end of its stretch."""
        if self.always_works:
            return time, FOREVER
        index = bisect_right(self._ends, time)
        if index < len(self._ends):
            return max(time, self._starts[index]), self._ends[index]
        start = self.next_working(time)
        return start, self._ends[bisect_right(self._ends, start)] if start < FOREVER else FOREVER

    def finish(self, start: int, work: int) -> int:
        """When `work` is done, if it begins at `start` and pauses over non-working time."""
        if self.always_works or work == 0 or start >= FOREVER:
            return min(start + work, FOREVER)
        target = self.worked(start) + work
        while self._worked_before[-1] < target and self._horizon < FOREVER:
            self._unroll(self._horizon)
        index = bisect_left(self._worked_before, target) - 1
        if index == len(self._starts):
            return FOREVER
        return self._starts[index] + target - self._worked_before[index]

    def rewind(self, end: int, work: int) -> int:
        """The latest start that gets `work` done by `end`; negative if 0 is too late."""
        if self.always_works or work == 0:
            return end - work
        target = self.worked(end) - work
        if target < 0:
            return target
        index = bisect_right(self._worked_before, target) - 1
        return self._starts[index] + target - self._worked_before[index]

    def fit(self, time: int, work: int) -> int:
        """The first start at or after `time` from which `work` runs without a pause."""
        give_up_at = FOREVER
        if work > self.lasting_stretch and time < FOREVER:
            give_up_at = self._look_ahead(time)
            self._unroll(give_up_at)
            if work > self._longest_known:
                return FOREVER
        start, end = self.stretch_from(time)
        while start < give_up_at and end - start < work:
            start, end = self.stretch_from(end)
        return start if start < give_up_at else FOREVER

    def earliest_run(self, time: int, work: int, pausable: bool) -> Interval:
        """The start and end of an operation that may begin at `time`."""
        if self.always_works or work == 0:
            return time, min(time + work, FOREVER)
        if time < self._horizon:
            index = bisect_right(self._ends, time)
            if (
                index < len(self._ends)
                and (start := max(time, self._starts[index])) + work <= self._ends[index]
            ):
                return start, start + work
        start = self.next_working(time) if pausable else self.fit(time, work)
        return start, self.finish(start, work)

    def longest_stretch(self, time: int = 0) -> int:
        """The longest run without a pause that can be had from `time` on."""
        stretches = self.stretches(self._look_ahead(time))
        return max([0, *(end - max(start, time) for start, end in stretches)])

    def last_chance(self, unbroken: int) -> int:
        """The end of the last stretch of at least this length, which must not be a lasting one."""
        if unbroken == 1:
            return self.closes_at
        stretches = self.stretches(self._look_ahead(0))
        return max([0, *(end for start, end in stretches if end - start >= unbroken)])

    def segments(self, start: int, end: int) -> list[Interval]:
        """The working parts of [start, end)."""
        self._unroll(end)
        indexes = range(bisect_right(self._ends, start), bisect_left(self._starts, end))
        return [(max(self._starts[i], start), min(self._ends[i], end)) for i in indexes]

    def breaks(self, start: int, end: int) -> list[Interval]:
        """The non-working parts of [start, end)."""
        return _subtract([(start, end)], self.segments(start, end)) if start < end else []

    def _look_ahead(self, time: int) -> int:
        if self.plan is None or not self.never_closes:
            return FOREVER
        return max(time, self.ordinary_from) + self.look_ahead

    def _unroll(self, until: int) -> None:
        """Afterwards every stretch that starts at or before `until` is known, whole."""
        if until < self._horizon or self._horizon == FOREVER:
            return
        horizon, stretches = (
            self.plan.lay_out(min(until, self._out_from))
            if self.plan
            else (FOREVER, [(0, FOREVER)])
        )
        working = _subtract(stretches, self.downtime)
        self._starts = [start for start, _ in working]
        self._ends = [end for _, end in working]
        lengths = [end - start for start, end in working]
        self._worked_before = list(accumulate(lengths, initial=0))
        self._longest_known = max(lengths, default=0)
        self._horizon = FOREVER if horizon > self._out_from else horizon


def working_time(owner: Machine | Resource) -> WorkingTime:
    """Its timeline, with the arithmetic."""
    return cast(WorkingTime, owner.timeline or WorkingTime())


def working_times(instance: Instance) -> list[WorkingTime]:
    return [working_time(machine) for machine in instance.machines]


def _subtract(stretches: list[Interval], gaps: list[Interval]) -> list[Interval]:
    """Both lists are in order and free of overlaps."""
    result = []
    index = 0
    for start, end in stretches:
        while index < len(gaps) and gaps[index][0] < end:
            gap_start, gap_end = gaps[index]
            if start < gap_start:
                result.append((start, gap_start))
            start = max(start, gap_end)
            if gap_end > end:
                break
            index += 1
        if start < end:
            result.append((start, end))
    return result
