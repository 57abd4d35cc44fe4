"""A schedule as CSV: one row an operation, under the names that the JSON uses."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from shoploom.solver.contract import ScheduleDocument

_ALWAYS = ("job", "operation", "machine", "setup_start", "start", "end")
_WHERE_PRESENT = ("setup_start_at", "start_at", "end_at", "family", "state")
_FORMULA_OPENERS = ("=", "+", "-", "@")


def operations_csv(schedule: ScheduleDocument) -> bytes:
    rows = schedule["operations"]
    present = (name for name in _WHERE_PRESENT if any(row.get(name) for row in rows))
    columns = [*_ALWAYS, *present]
    return as_csv(columns, ([row.get(name) for name in columns] for row in rows))


def as_csv(columns: Iterable[str], rows: Iterable[Iterable[Any]]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in rows)
    text = stream.getvalue()
    # Excel needs the byte-order mark to recognise UTF-8; ASCII spares other programs from it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_OPENERS):
        return f"'{value}"
    return value
