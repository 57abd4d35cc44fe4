"""Why a job took as long as it did."""

from typing import Any

import numpy as np

from shoploom.domain.clock import to_units
from shoploom.solver.report.hours import Column, column
from shoploom.solver.report.times import units
from shoploom.solver.report.timetable import NO_ROW, Timetable
from shoploom.solver.report.waits import Waits

_CAUSES = (
    "processing",
    "setups",
    "transport_and_waits",
    "non_working",
    "other_jobs",
    "resources",
    "material",
    "batching",
    "pins",
    "before_start",
)


def delays(table: Timetable, waits: Waits, jobs: list[int]) -> dict[int, dict[str, Any]]:
    """Gives each moment from a job's release to its completion one cause. The jobs are in order."""
    if not jobs:
        return {}
    account = _Account(table, table.by_job[np.isin(table.job[table.by_job], jobs)])
    account.await_job(waits)
    account.await_machine(waits)
    account.work()
    firsts = np.searchsorted(table.job[account.rows], jobs)
    totals = [np.add.reduceat(account.spent[cause], firsts) for cause in _CAUSES]
    # Reported times can put a whole job before its release.
    flow_times = column([table.completions[j] - table.instance.jobs[j].release for j in jobs])
    totals[_CAUSES.index("before_start")] += np.minimum(flow_times, 0)
    by_job: dict[int, dict[str, Any]] = {
        job: dict(zip(_CAUSES, spent, strict=True), queueing={})
        for job, spent in zip(jobs, zip(*map(units, totals), strict=True), strict=True)
    }
    for job, machine, ticks in account.queues():
        by_job[job]["queueing"][table.instance.machines[machine].id] = to_units(ticks)
    return by_job


class _Account:
    """Each row answers for the time from its job's last end so far to its own.

    All rows move through that time together, one cause after another.
    """

    def __init__(self, table: Timetable, rows: Column) -> None:
        self.table, self.rows = table, rows
        self.machine, self.setup_start = table.machine[rows], table.setup_start[rows]
        self.now = self._reached_before()
        self.spent = {cause: np.zeros(len(rows), np.int64) for cause in (*_CAUSES, "queueing")}

    def await_job(self, waits: Waits) -> None:
        table, arrivals = self.table, waits.arrivals
        start = table.start[self.rows]
        is_own = table.job[arrivals.source] == table.job[arrivals.target]
        self._elapse("before_start", np.minimum(start, 0))
        for cause, edges in (
            ("transport_and_waits", arrivals.where(is_own)),
            ("other_jobs", arrivals.where(~is_own)),
            ("material", waits.material),
        ):
            self._elapse(cause, np.minimum(edges.latest(len(table))[self.rows], start))

    def await_machine(self, waits: Waits) -> None:
        table, rows = self.table, self.rows
        previous = table.machine_previous[rows]
        self._wait("queueing", np.where(previous == NO_ROW, 0, table.end[previous]))
        self._wait("pins", self.setup_start * np.isin(rows, table.pinned))
        if len(table.in_ovens):
            self._wait("batching", self._of_load(self._ready_for_loading(waits)))
        if len(waits.resources.target):
            self._wait("resources", self._of_load(waits.resources.latest(len(table))))
        held_back = waits.max_waits.where(
            waits.max_waits.ready >= table.end[waits.max_waits.target]
        )
        self._wait("transport_and_waits", self.setup_start * np.isin(rows, held_back.target))
        # For unpausable work, what was left of the stretch was too short.
        is_rigid = np.array([not operation.pausable for operation in table.operations])[rows]
        has_breaks = np.array([not time.always_works for time in table.times])[self.machine]
        self._elapse("non_working", self.setup_start * (is_rigid & has_breaks))
        self._wait("queueing", self.setup_start)

    def work(self) -> None:
        """Where its machine worked and the row did not, it was paused for people or tools."""
        table, rows, spent = self.table, self.rows, self.spent
        on_machine = self._advance(table.start[rows])
        spent["setups"] = np.minimum(on_machine, table.setup[table.leader[rows]])
        on_machine += (running := self._advance(table.end[rows]))
        running = np.minimum(running, table.processing[rows])
        own = table.processing.copy()
        own[table.in_ovens] = [table.options[row].work or own[row] for row in table.in_ovens]
        spent["processing"] = np.minimum(running, own[rows])
        spent["batching"] += running - spent["processing"]
        paused, has_needs = on_machine - spent["setups"] - running, np.isin(rows, [*table.holds])
        spent["resources"] += paused * has_needs
        spent["queueing"] += paused * ~has_needs

    def queues(self) -> list[tuple[int, int, int]]:
        """Jobs, machines and the time spent queueing."""
        count, queued = len(self.table.instance.machines), self.spent["queueing"] > 0
        keys = (self.table.job[self.rows] * count + self.machine)[queued]
        keys, which = np.unique(keys, return_inverse=True)
        totals = np.zeros(len(keys), np.int64)
        np.add.at(totals, which, self.spent["queueing"][queued])
        columns = keys // count, keys % count, totals
        return list(zip(*(each.tolist() for each in columns), strict=True))

    def _reached_before(self) -> Column:
        table, reached = self.table, []
        last_job = moment = -1
        for job, end in zip(
            table.job[self.rows].tolist(), table.end[self.rows].tolist(), strict=True
        ):
            if job != last_job:
                last_job, moment = job, table.instance.jobs[job].release
            reached.append(moment)
            if end > moment:
                moment = end
        return column(reached)

    def _ready_for_loading(self, waits: Waits) -> Column:
        table = self.table
        ready = column([job.release for job in table.instance.jobs])[table.job]
        for edges in (waits.arrivals, waits.material):
            ready = np.maximum(ready, edges.latest(len(table)))
        return ready

    def _of_load(self, moments: Column) -> Column:
        """The latest in each row's load."""
        latest = np.zeros(len(self.table), np.int64)
        np.maximum.at(latest, self.table.leader, moments)
        return latest[self.table.leader[self.rows]]

    def _elapse(self, cause: str, until: Column) -> None:
        until = np.maximum(until, self.now)
        self.spent[cause] += until - self.now
        self.now = until

    def _wait(self, cause: str, until: Column) -> None:
        self.spent[cause] += self._advance(np.minimum(until, self.setup_start))

    def _advance(self, until: Column) -> Column:
        """Moves on to `until`, books the machines' breaks, and returns their working time."""
        moving, worked = np.flatnonzero(until > self.now), np.zeros(len(self.rows), np.int64)
        worked[moving] = self.table.hours.between(
            self.machine[moving], self.now[moving], until[moving]
        )
        self.spent["non_working"] -= worked
        self._elapse("non_working", until)
        return worked
