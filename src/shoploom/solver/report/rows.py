"""The rows of a schedule document: operations, jobs and machines."""

from functools import cache
from typing import Any

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.model import NO_FAMILY
from shoploom.solver.report.delays import delays
from shoploom.solver.report.measures import Load
from shoploom.solver.report.timetable import Run, Timetable

Row = dict[str, Any]


class RowWriter:
    def __init__(self, table: Timetable, clock: Clock) -> None:
        self.table, self.instance = table, table.instance
        self.has_dates = clock.origin is not None
        # Most times come two or three times over, and most machines share a calendar.
        self._iso = cache(clock.iso)
        self._breaks: dict[object, list[list[float]]] = {}

    def operation(self, run: Run, is_critical: bool) -> Row:
        row: Row = {
            "job": self.instance.jobs[run.job].id,
            "operation": run.operation.id,
            "machine": self.instance.machines[run.machine].id,
            **self.times(run.setup_start, run.start, run.end),
            "critical": is_critical,
        }
        if run.option and run.option.family != NO_FAMILY:
            row["family"] = self.instance.families[run.option.family]
        if run.operation.pin:
            row["pinned"] = True
        if run.processing < run.end - run.start:
            parts = self.table.times[run.machine].segments(run.start, run.end)
            if len(parts) > 1:
                row["segments"] = [self._segment(start, end) for start, end in parts]
        return row

    def times(self, setup_start: int, start: int, end: int) -> Row:
        row: Row = {
            "setup_start": to_units(setup_start),
            "start": to_units(start),
            "end": to_units(end),
        }
        if self.has_dates:
            row["setup_start_at"] = self._iso(setup_start)
            row["start_at"] = self._iso(start)
            row["end_at"] = self._iso(end)
        return row

    def job(self, index: int) -> Row:
        job, completion = self.instance.jobs[index], self.table.completions[index]
        tardiness = self.table.tardiness(index)
        row: Row = {
            "id": job.id,
            "completion": to_units(completion),
            "tardiness": to_units(tardiness),
            "release": to_units(job.release),
            "due": None if job.due is None else to_units(job.due),
            "flow_time": to_units(completion - job.release),
        }
        if self.has_dates:
            row["completion_at"] = self._iso(completion)
            row["due_at"] = None if job.due is None else self._iso(job.due)
        if tardiness:
            row["delays"] = delays(self.table, index)
        return row

    def machine(self, index: int, load: Load) -> Row:
        machine, time = self.instance.machines[index], self.table.times[index]
        if time not in self._breaks:
            breaks = time.breaks(0, self.table.makespan)
            self._breaks[time] = [[to_units(start), to_units(end)] for start, end in breaks]
        return {
            "id": machine.id,
            "utilization": load.utilization,
            "work_center": machine.work_center,
            "processing": to_units(load.processing),
            "setup": to_units(load.setup),
            "idle": to_units(load.idle),
            "non_working": self._breaks[time],
        }

    def _segment(self, start: int, end: int) -> Row:
        segment: Row = {"start": to_units(start), "end": to_units(end)}
        if self.has_dates:
            segment.update(start_at=self._iso(start), end_at=self._iso(end))
        return segment
