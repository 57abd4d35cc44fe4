"""Why each job took as long as it did, and which work decides that, from the rule's own notes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from shoploom.domain.model import UNLISTED
from shoploom.domain.working_time import WorkingTime
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.constraints.ovens import list_members
from shoploom.solver.constraints.resources import HOLD, resource_records
from shoploom.solver.report.rows import units
from shoploom.solver.report.timetable import NO_ROW, Column, Timetable, column
from shoploom.solver.runtime.arrays import NONE, Records, ranges
from shoploom.solver.runtime.arrays import table as new_table
from shoploom.solver.timing.causes import (
    NOTE,
    RETURN,
    SPELL,
    SUPPLIED,
    Cause,
    Hindsight,
    note_chains,
    note_supplies,
)
from shoploom.solver.timing.compiler import Compiled, compile_instance
from shoploom.solver.timing.critical import mark_critical
from shoploom.solver.timing.lanes import clear

_PARTS = {
    "processing": [Cause.PROCESSING],
    "setups": [Cause.SETUP],
    "transport_and_waits": [Cause.WAIT],
    "non_working": [Cause.BREAKDOWN, Cause.DOWNTIME, Cause.CLOSED, Cause.SHORT_STRETCH],
    "other_jobs": [Cause.OTHER_JOB],
    "resources": [Cause.RESOURCE],
    "material": [Cause.MATERIAL],
    "batching": [Cause.BATCHING],
    "pins": [Cause.PIN, Cause.HOLD],
    "before_start": [Cause.BEFORE_START],
}
_QUEUEING = [Cause.MACHINE, Cause.SLACK]
_ABOUT_LATENESS = {"mean_tardiness", "max_tardiness", "tardy_jobs", "weighted_tardiness"}
_NOTES_AT_ONCE = 1 << 16


class Causes:
    """Operations are the rows of the timetable."""

    def __init__(self, table: Timetable, compiled: Compiled | None = None) -> None:
        """`compiled` is what the rows were planned on. It saves compiling, if none was settled."""
        self._table, options = table, np.arange(len(table))
        if compiled and len(compiled.data.ops) == len(table) and not compiled.settled.pinned:
            options = compiled.data.ops["first_option"] + [row.option for row in table.placements]
        else:
            compiled = _as_it_ran(table)
        self.demands = compiled.demands
        self._data, self._timing = _loaded(table, compiled.data, options)
        self._past = _hindsight(table, self._data)
        if len(self._data.uses):
            by_start = np.argsort(table.start, kind="stable").astype(np.int32)
            note_supplies(self._data, self._timing, self._past, by_start)

    def notes(self, jobs: Sequence[int]) -> Iterator[Records]:
        """For finished jobs, some at a time. Each job's cover its flow time, in no order."""
        table = self._table
        by_end = np.lexsort((table.start, table.end, table.job))
        last_ops = by_end[np.searchsorted(table.job[by_end], jobs, side="right") - 1]
        left, notes = last_ops.astype(np.int32), np.empty(_NOTES_AT_ONCE, NOTE)
        while len(left):
            done, count = note_chains(self._data, self._timing, self._past, left, notes)
            yield notes[:count]
            left, notes = left[done:], np.empty(len(notes) * (1 if done else 4), NOTE)

    def delays(self, jobs: Sequence[int]) -> list[dict[str, Any]]:
        """Each moment from a job's release to its end has one cause. The jobs are in order."""
        table, machines = self._table, self._table.instance.machines
        spent = np.zeros((len(jobs), len(Cause)), np.int64)
        queues: list[dict[str, float]] = [{} for _ in jobs]
        for notes in self.notes(jobs):
            owners, lengths = (
                np.searchsorted(jobs, table.job[notes["op"]]),
                notes["end"] - notes["start"],
            )
            np.add.at(spent, (owners, notes["cause"]), lengths - notes["closed"])
            np.add.at(spent[:, Cause.CLOSED], owners, notes["closed"])
            queued = np.flatnonzero(np.isin(notes["cause"], _QUEUEING))
            places = owners[queued] * len(machines) + table.machine[notes["op"][queued]]
            places, which = np.unique(places, return_inverse=True)
            totals = np.zeros(len(places), np.int64)
            np.add.at(totals, which, (lengths - notes["closed"])[queued])
            for place, total in zip(places.tolist(), units(totals), strict=True):
                queues[place // len(machines)][machines[place % len(machines)].id] = total
        # Reported times can put a whole job before its release.
        flow_times = [table.completions[job] - table.instance.jobs[job].release for job in jobs]
        spent[:, Cause.BEFORE_START] += np.minimum(column(flow_times), 0)
        parts = zip(
            *(units(spent[:, causes].sum(axis=1)) for causes in _PARTS.values()), strict=True
        )
        return [
            dict(zip(_PARTS, each, strict=True), queueing=queue)
            for each, queue in zip(parts, queues, strict=True)
        ]

    def critical(self, weights: Mapping[str, float]) -> list[bool]:
        """What decides the last end, and those of the late jobs that count; a load as a whole."""
        table, counts_lateness = self._table, not _ABOUT_LATENESS.isdisjoint(weights)
        deciding_ends = np.full(len(table.instance.jobs), -1)
        for job, end in table.completions.items():
            is_late = (counts_lateness and table.tardiness(job)) or table.past_deadline(job)
            if is_late or end == table.makespan:
                deciding_ends[job] = end
        is_critical, stack = np.zeros(len(table), np.bool_), np.zeros(len(table), np.int32)
        is_critical[table.leader[table.end == deciding_ends[table.job]]] = True
        count, note = int(is_critical.sum()), np.zeros(1, NOTE)
        stack[:count] = np.flatnonzero(is_critical)
        mark_critical(self._data, self._timing, self._past, stack, count, is_critical, note)
        flags: list[bool] = is_critical[table.leader].tolist()
        return flags


def _as_it_ran(table: Timetable) -> Compiled:
    """Each row is an operation with that one option, and nothing is settled."""
    instance, steps = table.instance, [row[:2] for row in table.placements]
    jobs = [replace(job, operations=list(job.operations)) for job in instance.jobs]
    for row, operation, option in zip(
        table.placements, table.operations, table.options, strict=True
    ):
        if option is UNLISTED or (option.work > 0) != (row.end > row.start):
            option = option._replace(machine=row.machine, work=row.end - row.start)
        free = jobs[row.job].operations[row.operation] = operation.copy()
        free.not_before = operation.pin.start if operation.pin else operation.not_before
        free.options, free.pin, free.fixed = [option], None, None
    compiled = compile_instance(replace(instance, jobs=jobs, now=0), {}, only=steps)
    return compiled.reaching(table.makespan + 1, 0)


def _loaded(table: Timetable, data: ProblemData, options: Column) -> tuple[ProblemData, Timing]:
    """The timing that the rule would have left, had it placed these rows."""
    count, leaders = len(table), table.leader.tolist()
    holds: list[tuple[int, ...]] = [
        (*hold[2:4], hold.amount, hold.resource, NONE, row)
        for row, each in table.holds.items()
        for hold in each
    ]
    holds += [
        (*part, 0, NONE, NONE, row)
        for row, parts in table.segments.items()
        if leaders[row] == row
        for part in parts
    ]
    records = np.array(holds, HOLD)
    records = records[np.argsort(table.leader[records["op"]], kind="stable")]
    resources, levels = resource_records(
        replace(table.instance, now=0), chain(*table.holds.values())
    )
    for name in ("first_bucket", "end_bucket", "bucket_shift", "always_works"):
        resources[name] = data.resources[name]
    resources["first_room"], resources["end_room"] = (
        resources["first_level"],
        resources["end_level"],
    )
    room = len(records) + len(data.demands) * (1 + len(table.in_ovens))
    data = data._replace(resources=resources, levels=levels, holds=records, hold_room=room)
    timing = new_timing(data)
    clear(data, timing)
    slots, spans = (
        timing.slots[:count],
        ranges(np.bincount(table.leader[records["op"]], minlength=count), "hold"),
    )
    slots["option"], slots["leader"], slots["work"] = options, table.leader, table.processing
    slots["machine"], slots["site"] = data.options["machine"][options], table.machine
    slots["setup_start"], slots["start"], slots["end"] = table.setup_start, table.start, table.end
    slots["setup"] = table.setup[table.leader]
    for name, values in spans.items():
        slots[name] = values[table.leader]
    slots["machine_prev"] = np.where(
        table.machine_previous == NO_ROW, count, table.machine_previous
    )
    slots["job_prev"], rows = count, table.by_job
    follows = (np.diff(table.job[rows]) == 0) & data.ops["is_open"][rows[1:]]
    slots["job_prev"][rows[1:][follows]] = rows[:-1][follows]
    list_members(slots)
    return data, timing


def _hindsight(table: Timetable, data: ProblemData) -> Hindsight:
    instance = table.instance
    at_work, rows = _spells_of_work(table), list[Sequence[tuple[int, ...]]]()
    for machine, time in zip(instance.machines, table.times, strict=True):
        broken = WorkingTime(None, machine.breakdowns)
        planned = (part for period in time.downtime for part in broken.segments(*period))
        down = [(*part, Cause.DOWNTIME, NONE) for part in planned]
        rows.append(sorted([*down, *((*part, Cause.BREAKDOWN, NONE) for part in broken.downtime)]))
    jobs = np.unique(table.job).tolist()
    rows += [[(*part, Cause.HOLD, NONE) for part in instance.jobs[job].holds] for job in jobs]
    spells = np.append(at_work, np.array(list(chain.from_iterable(rows)), SPELL))
    counts = [
        *np.bincount(table.machine[at_work["last_op"]], minlength=len(instance.machines)),
        *map(len, rows),
    ]
    held = data.holds[data.holds["resource"] != NONE]
    held = held[np.lexsort((held["end"], held["resource"]))]
    return Hindsight(
        spells=spells,
        first_spells=np.cumsum([0, *counts], dtype=np.int32),
        returns=new_table(RETURN, len(held), end=held["end"], op=held["op"]),
        first_returns=np.searchsorted(held["resource"], np.arange(len(data.resources) + 1)).astype(
            np.int32
        ),
        supplied=np.zeros(len(table), SUPPLIED),
        now=instance.now,
    )


def _spells_of_work(table: Timetable) -> Records:
    """By machine and time. Rows with no working time between them are one spell."""
    rows = table.queued
    on, ends = table.machine[rows], table.end[rows]
    for part in np.split(ends, np.flatnonzero(np.diff(on)) + 1):
        np.maximum.accumulate(part, out=part)  # Reported work may overlap.
    idle = table.hours.between(on[1:], ends[:-1], table.setup_start[rows[1:]])
    begins = np.append(True, (np.diff(on) != 0) | (idle > 0))[: len(rows)]
    lasts = np.roll(begins, -1)
    starts = table.setup_start[rows[begins]]
    return new_table(
        SPELL, len(starts), start=starts, end=ends[lasts], cause=Cause.MACHINE, last_op=rows[lasts]
    )
