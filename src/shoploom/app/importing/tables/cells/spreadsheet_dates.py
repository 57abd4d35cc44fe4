"""Undoes two things that happen to a column of dates on its way through a spreadsheet."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from shoploom.app.importing.tables.grids.sheet import Cell, as_text
from shoploom.app.importing.tables.table import Table

_NUMBER = re.compile(r"[0-9]{1,15}([.,][0-9]{1,20})?")
_DAY_ZERO = datetime(1899, 12, 30)
_LIKELY_DAYS = range(43_831, 51_136)
"""2020 to 2040, counted from day zero."""


def restore_dates(tables: Sequence[Table], *, has_start: bool) -> None:
    has_start |= any(
        "start" in table.header.columns and "time_unit" in table.header.layout.fields
        for table in tables
    )
    for table in tables:
        for field, column in table.header.columns.items():
            if table.header.layout.fields[field].kind == "time" and column.unit is None:
                _restore_day_counts(table, field, has_start)
        for field in ("due", "deadline"):
            _drop_midnights(table, field)


def _restore_day_counts(table: Table, field: str, has_start: bool) -> None:
    """A date that has lost its format shows as a number of days near 46,000."""
    counted = [(record, _days(record.values.get(field, ""))) for record in table.records]
    numbers = [(record, days) for record, days in counted if days is not None]
    if not all(int(days) in _LIKELY_DAYS for _, days in numbers):
        return
    for record, days in numbers:
        if not has_start:
            record.note(f"{field} may be a date that lost its format. If so, set the option start")
            continue
        moment = _DAY_ZERO + timedelta(seconds=round(days * 86_400))
        record.values[field] = moment.date() if days.is_integer() else moment
        record.note(
            f"{field} was read as a date that lost its format. If it is a plain number, "
            f"put its unit in the header, as in '{field} (min)'"
        )


def _days(cell: Cell) -> float | None:
    text = as_text(cell)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _drop_midnights(table: Table, field: str) -> None:
    """Programs write plain dates into workbooks as midnight, which would cost each job a day."""
    timed = [record for record in table.records if isinstance(record.values.get(field), datetime)]
    if all(record.values[field].time() == time() for record in timed):
        for record in timed:
            record.values[field] = record.values[field].date()
            record.note(f"every {field} time is 00:00, so each was read as its whole day")
