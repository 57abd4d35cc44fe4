"""The `operations` of a schedule document."""

from itertools import islice
from typing import Any

import numpy as np

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.model import NO_FAMILY, UNLISTED
from shoploom.schemas.problem import Problem
from shoploom.solver.report.times import iso_texts, periods, units
from shoploom.solver.report.timetable import Timetable

Row = dict[str, Any]


def operation_rows(
    problem: Problem, table: Timetable, clock: Clock, critical: list[bool]
) -> list[Row]:
    rows = _plain_rows(table, clock, critical)
    families = table.instance.families
    for row, option in zip(rows, table.options, strict=True):
        if option.family != NO_FAMILY:
            row["family"] = families[option.family]
        elif option is UNLISTED:
            del row["option"]
    for index in table.pinned:
        rows[index]["pinned"] = True
    for row, placement in zip(rows, table.placements, strict=True):
        if attributes := problem.jobs[placement.job].operations[placement.operation].attributes:
            row["attributes"] = attributes
    _add_segments(rows, table, clock)
    _add_resources(rows, table, clock)
    _add_batches(rows, table)
    return rows


def _plain_rows(table: Timetable, clock: Clock, critical: list[bool]) -> list[Row]:
    jobs = [job.id for job in table.instance.jobs]
    machines = [machine.id for machine in table.instance.machines]
    times = table.setup_start, table.start, table.end
    rows: list[Row] = [
        {
            "job": jobs[placement.job],
            "operation": operation.id,
            "machine": machines[placement.machine],
            "option": option.stated,
            "setup_start": setup_start,
            "start": start,
            "end": end,
            "critical": is_critical,
        }
        for placement, operation, option, is_critical, setup_start, start, end in zip(
            *(table.placements, table.operations, table.options, critical, *map(units, times)),
            strict=True,
        )
    ]
    if clock.origin:
        texts = iter(iso_texts(clock, np.column_stack(times).reshape(-1)))
        for row, setup_start, start, end in zip(rows, texts, texts, texts, strict=True):
            row["setup_start_at"], row["start_at"], row["end_at"] = setup_start, start, end
    return rows


def _add_segments(rows: list[Row], table: Timetable, clock: Clock) -> None:
    paused = {}
    for index in np.flatnonzero(table.processing < table.end - table.start).tolist():
        _, _, machine, _, start, end, *_ = table.placements[index]
        if stated := table.segments.get(index):
            paused[index] = list(stated)
        elif len(parts := table.times[machine].segments(start, end)) > 1:
            paused[index] = parts
    written = iter(periods(clock, [part for parts in paused.values() for part in parts]))
    for index, parts in paused.items():
        rows[index]["segments"] = list(islice(written, len(parts)))


def _add_resources(rows: list[Row], table: Timetable, clock: Clock) -> None:
    resources = table.instance.resources
    spans = [(hold.start, hold.end) for holds in table.holds.values() for hold in holds]
    written = iter(periods(clock, spans))
    for index, holds in table.holds.items():
        rows[index]["resources"] = [
            {
                "id": resources[hold.resource].id,
                **({} if hold.group is None else {"group": hold.group}),
                "amount": to_units(hold.amount),
                **next(written),
            }
            for hold in holds
        ]


def _add_batches(rows: list[Row], table: Timetable) -> None:
    """Loads are numbered in order of time, over all ovens."""
    names: dict[int, str] = {}
    for index in table.in_ovens[np.argsort(table.start[table.in_ovens], kind="stable")].tolist():
        rows[index]["batch"] = names.setdefault(table.leader[index], f"load-{len(names) + 1}")
