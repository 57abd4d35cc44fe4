"""The `operations` of a schedule document, with ticks as numbers and ISO 8601 texts."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any

import numpy as np

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.model import UNLISTED
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.problem import Problem
from shoploom.solver.report.timetable import Column, Timetable

Row = dict[str, Any]


def operation_rows(
    problem: Problem, table: Timetable, clock: Clock, critical: list[bool]
) -> list[Row]:
    rows = _plain_rows(table, clock, critical)
    families = table.instance.families
    for row, option in zip(rows, table.options, strict=True):
        if option.family >= 0:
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


_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_SECOND = 1_000_000
_DAY = 86_400 * _SECOND
# Within this many days of any origin, no date overflows.
_SAFE_DAYS = 300_000
# For fewer times, the clock is as quick.
_WORTH_A_COLUMN = 50


def units(ticks: Column) -> list[float]:
    whole, rest = np.divmod(ticks, TICKS_PER_UNIT)
    values: list[float] = list(map(to_units, ticks.tolist())) if rest.any() else whole.tolist()
    return values


def iso_texts(clock: Clock, ticks: Column) -> list[str | None]:
    """What `clock.iso` gives for each."""
    distinct, which = np.unique(ticks, return_inverse=True)
    texts = np.full(len(distinct), None, object)
    if len(distinct) >= _WORTH_A_COLUMN:
        is_near = np.abs(distinct) < _SAFE_DAYS * clock.ticks_per_day
        texts[is_near] = _texts_by_day(clock, distinct[is_near])
    written = [text or clock.iso(at) for text, at in zip(texts, distinct.tolist(), strict=True)]
    result: list[str | None] = np.array(written, object)[which].tolist()
    return result


def periods(clock: Clock, pairs: Sequence[tuple[int, int]]) -> list[dict[str, Any]]:
    ticks = np.array(pairs, np.int64).reshape(-1)
    numbers = units(ticks)
    written: list[dict[str, Any]] = [
        {"start": start, "end": end} for start, end in zip(numbers[::2], numbers[1::2], strict=True)
    ]
    if clock.origin:
        texts = iso_texts(clock, ticks)
        for period, start, end in zip(written, texts[::2], texts[1::2], strict=True):
            period["start_at"], period["end_at"] = start, end
    return written


def _texts_by_day(clock: Clock, ticks: Column) -> Any:
    """Looks up the zone's offset once a day. None on a day when the clocks change."""
    assert clock.origin
    moments = (clock.origin - _EPOCH) // _MICROSECOND + ticks * clock.unit_seconds
    if clock.unit_seconds > 1:
        # As the clock does, show the whole second that was meant.
        past_second = (moments + _SECOND // 2) % _SECOND - _SECOND // 2
        moments -= past_second * (np.abs(past_second) <= clock.unit_seconds)
    days, day_of = np.unique(moments // _DAY, return_inverse=True)
    offsets, suffixes = [], []
    for day in days.tolist():
        first, last = ((_EPOCH + timedelta(day + n)).astimezone(clock.zone) for n in (0, 1))
        offsets.append((first.utcoffset() or timedelta()) // _MICROSECOND)
        suffixes.append(first.isoformat()[19:] if first.utcoffset() == last.utcoffset() else "")
    local = (moments + np.array(offsets, np.int64)[day_of]).astype("datetime64[us]")
    texts = local.astype("datetime64[s]").astype("U19").astype(object)
    has_fraction = moments % _SECOND != 0
    texts[has_fraction] = local[has_fraction].astype("U26")
    suffix = np.array(suffixes, object)[day_of]
    return np.where(suffix != "", texts + suffix, np.array(None))
