"""Placements as columns, one entry a row of the schedule, for the questions that a report asks.

Lengths are measured on the placements and not taken from the problem, so that work which was
reported from the floor counts as it really ran.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shoploom.domain.model import (
    Hold,
    Instance,
    Option,
    Phase,
    Placement,
    option_of,
    sets_up,
)
from shoploom.domain.working_time import WorkingTime, working_times

Column = NDArray[np.int64]


def column(values: Sequence[int]) -> Column:
    return np.fromiter(values, np.int64, len(values))


class Hours:
    """The timelines of some owners, from time 0 to a horizon."""

    def __init__(self, times: list[WorkingTime], horizon: int) -> None:
        numbers: dict[WorkingTime, int] = {}
        self._numbers = column([numbers.setdefault(time, len(numbers)) for time in times])
        self._stretches = [None if t.always_works else _stretches(t, horizon) for t in numbers]

    def worked(self, owners: Column, until: Column) -> Column:
        """Each owner's working time before its moment."""
        if len(self._stretches) == 1:
            return self._worked(0, until)
        numbers = self._numbers[owners]
        order = np.argsort(numbers, kind="stable")
        worked = until.copy()
        for rows in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            if len(rows):
                worked[rows] = self._worked(numbers[rows[0]], until[rows])
        return worked

    def between(self, owners: Column, start: Column, end: Column) -> Column:
        return self.worked(owners, end) - self.worked(owners, start)

    def _worked(self, number: int, until: Column) -> Column:
        if (stretches := self._stretches[number]) is None:
            return until
        starts, ends, totals = stretches
        last = np.searchsorted(starts[1:], until)
        worked: Column = totals[last] - (ends[last] - np.clip(until, 0, ends[last]))
        return worked


def _stretches(time: WorkingTime, horizon: int) -> tuple[Column, Column, Column]:
    """Starts, ends, and the working time up to each end, after an empty stretch at 0."""
    starts, ends = np.array([(0, 0), *time.stretches(horizon + 1)], np.int64).T.copy()
    return starts, ends, np.cumsum(ends - starts)


NO_ROW = -1


class Timetable:
    def __init__(self, instance: Instance, placements: Iterable[Placement]) -> None:
        self.instance = instance
        self.placements = sorted(placements)
        """In the order of the problem's jobs and operations."""
        fields = list(zip(*self.placements, strict=True)) or [()] * len(Placement._fields)
        self.job, self.step, self.machine, self.setup_start, self.start, self.end = map(
            column, fields[:6]
        )
        jobs = instance.jobs
        self.operations = [jobs[j].operations[s] for j, s in zip(*fields[:2], strict=True)]
        self.options = list(map(option_of, self.operations, self.placements))
        self.holds = self._holds() if instance.resources else {}
        """By row, for the rows with needs."""
        self.segments = {row: parts for row, parts in enumerate(fields[8]) if parts}
        self._sum_up_jobs()
        self.times = working_times(instance)
        self.hours = Hours(self.times, self.makespan)
        self._line_up_machines()
        self.processing = self.hours.between(self.machine, self.start, self.end)
        for row, parts in self.segments.items():
            self.processing[row] = sum(end - start for start, end in parts)
        self.setup = self.hours.between(self.machine, self.setup_start, self.start)
        for row in self.holds:
            if self.setup[row]:
                self.setup[self.leader[row]] = self._setup_with_resources(row)

    def __len__(self) -> int:
        return len(self.placements)

    def tardiness(self, job: int) -> int:
        due = self.instance.jobs[job].due
        return 0 if due is None else max(0, self.completions[job] - due)

    def earliness(self, job: int) -> int:
        due = self.instance.jobs[job].due
        return 0 if due is None else max(0, due - self.completions[job])

    def past_deadline(self, job: int) -> int:
        deadline = self.instance.jobs[job].deadline
        return 0 if deadline is None else max(0, self.completions[job] - deadline)

    def excess_wait(self, row: int) -> int:
        """By how much the next operation of its job, if placed, starts too long after it."""
        before, after = self.placements[row : row + 2]
        if after[:2] != (before.job, before.operation + 1):
            return 0
        return max(0, after.start - before.end - self.operations[row].max_wait_after)

    def family_before(self, row: int) -> int:
        previous = int(self.machine_previous[row])
        while previous != NO_ROW and not sets_up(self.options[previous].family):
            previous = int(self.machine_previous[previous])
        if previous == NO_ROW:
            return self.instance.machines[self.placements[row].machine].family
        return self.options[previous].family

    @cached_property
    def by_job(self) -> Column:
        """The rows of each job together, in order of time."""
        return np.lexsort((self.end, self.start, self.job))

    @cached_property
    def pinned(self) -> list[int]:
        return [row for row, operation in enumerate(self.operations) if operation.pin]

    def _sum_up_jobs(self) -> None:
        jobs = self.instance.jobs
        placed, firsts, counts = np.unique(self.job, return_index=True, return_counts=True)
        ends = np.maximum.reduceat(self.end, firsts).tolist()
        self.completions: dict[int, int] = dict(zip(placed.tolist(), ends, strict=True))
        """Of the jobs that have any work placed."""
        self.finished_jobs = [
            job
            for job, count in zip(self.completions, counts.tolist(), strict=True)
            if count >= len(jobs[job].operations)
        ]
        self.makespan: int = max([self.instance.past.makespan, *ends])

    def _line_up_machines(self) -> None:
        machines = self.instance.machines
        is_oven = np.array([machine.batch_capacity > 0 for machine in machines])
        is_unlimited = np.array([machine.unlimited for machine in machines])
        rows = np.lexsort((self.end, self.start, self.machine))
        rows = rows[(self.end > self.start)[rows] & ~is_unlimited[self.machine[rows]]]
        on = self.machine[rows]
        leads = np.ones(len(rows), bool)
        leads[:-1] = ~(is_oven[on[1:]] & (np.diff(on) == 0) & (np.diff(self.start[rows]) == 0))
        self.queued = rows[leads]
        """What has a machine to itself, one row a load, by machine and time."""
        self.in_ovens = rows[is_oven[on]]
        self.leader = np.arange(len(self))
        """The row that stands for each row's oven load. Any other row stands for itself."""
        self.leader[rows] = self.queued[np.cumsum(leads) - leads]
        previous = np.full(len(self), NO_ROW)
        follows = np.diff(self.machine[self.queued]) == 0
        previous[self.queued[1:][follows]] = self.queued[:-1][follows]
        self.machine_previous = previous[self.leader]

    def _holds(self) -> dict[int, tuple[Hold, ...]]:
        return {
            row: placement.holds or self._named_tools(placement, option)
            for row, (placement, option) in enumerate(
                zip(self.placements, self.options, strict=True)
            )
            if placement.holds or option.demands
        }

    def _named_tools(self, placement: Placement, option: Option) -> tuple[Hold, ...]:
        """What a placement that lists nothing holds for certain."""
        holds = []
        for members, amount, during, group in option.demands:
            start = placement.setup_start if during & Phase.SETUP else placement.start
            end = placement.end if during & Phase.RUN else placement.start
            is_certain = group is None and not self.instance.resources[members[0]].is_person
            if is_certain and start < end and placement.start < placement.end:
                holds.append(Hold(members[0], amount, start, end))
        return tuple(holds)

    def _setup_with_resources(self, row: int) -> int:
        """It may have waited for people or tools while its machine worked."""
        measured, option = int(self.setup[self.leader[row]]), self.options[row]
        if self.operations[row].fixed and self.start[row] < self.instance.now:
            return measured
        rule = self.instance.machines[self.machine[row]].setup
        stated = rule.time(self.family_before(row), option.family)
        can_wait = any(self.instance.resources[hold.resource].timeline for hold in self.holds[row])
        return min(measured, stated) if stated and can_wait else measured
