"""The cells of a workbook that Shoploom wrote from a problem, which come back as they were."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from shoploom.app.importing.tables.cells import lists
from shoploom.app.importing.tables.columns.layout import TIMED
from shoploom.app.importing.tables.grids.sheet import Cell
from shoploom.app.importing.tables.record import Record
from shoploom.schemas import iso
from shoploom.schemas.problem import WEEKDAYS

LONG_NUMBER = re.compile(r"(?=(?:\D*+[0-9]){16})-?[0-9]{1,20}(\.[0-9]{1,22})?(e[-+][0-9]{1,3})?")
"""A number with more digits than a spreadsheet keeps, which is written as text."""
_CALCULATED_WITH = {"setup_time", "base_quantity", "output_rate", "done_quantity", "duration_unit"}
_ISO_READERS: dict[str, Callable[[str], object]] = {
    "duration": iso.duration_seconds,
    "time": iso.moment,
    "clock": iso.minute_of_day,
}


def stated_number(cell: Cell) -> int | float | None:
    if isinstance(cell, str) and LONG_NUMBER.fullmatch(cell):
        return int(cell) if cell.lstrip("-").isdigit() else float(cell)
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    return None


def as_written(record: Record, field: str, cell: Cell) -> Any:
    """The value, if the cell is in the problem's own notation; else None."""
    header = record.table.header
    kind, column = header.layout.fields[field].kind, header.columns.get(field)
    if column is None or (column.unit and kind in TIMED):
        return None
    if header.columns.keys() & _CALCULATED_WITH:
        return None
    if kind in (*TIMED, "number") and stated_number(cell) is not None:
        return stated_number(cell)
    if kind == "days" and set(days := lists.names(cell)) <= set(WEEKDAYS):
        return days
    if field == "lead_time" and str(cell).startswith("P"):
        kind = "duration"
    if isinstance(cell, str) and kind in _ISO_READERS:
        with suppress(ValueError):
            _ISO_READERS[kind](cell)
            return str(cell)
    return None
