"""The problem's name, start, time zone and time unit, where a table states them."""

from typing import Any

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells.dates import moment
from shoploom.app.importing.tables.cells.values import ValueReader, flag
from shoploom.app.importing.tables.columns.fields import SETTING_FIELDS
from shoploom.app.importing.tables.record import Record, agreed
from shoploom.app.importing.tables.table import Table


def take_settings(
    operations: Table, sheet: Table | None, reader: ValueReader, options: ImportOptions
) -> dict[str, Any]:
    """Removes the settings from the rows, reads them, and tells the reader its units."""
    _drop_other_meanings(operations)
    stated = []
    for record in operations.records + (sheet.records if sheet else []):
        if cells := {f: record.values.pop(f) for f in SETTING_FIELDS if f in record.values}:
            stated.append(Record(record.table, record.row, cells))
            reader.read(stated[-1])
    settings = agreed(stated, tuple(SETTING_FIELDS), "the problem")
    if "time_unit" in settings:
        # The file's numbers are in the file's unit; the option then converts them.
        reader.file_unit = settings["time_unit"]
        reader.time_unit = settings["time_unit"] = options.time_unit or reader.file_unit
    return settings


def is_exact(sheet: Table | None) -> bool:
    """Whether the settings sheet says that Shoploom wrote the workbook from a problem."""
    for record in sheet.records if sheet else ():
        try:
            return flag(record.values.get("exact", "no"))
        except ValueError as reason:
            record.fault("exact", f"the cell {reason}")
    return False


def _drop_other_meanings(table: Table) -> None:
    """Beside operations, `name` and `start` are more often each row's own than the problem's."""
    for field in ("name", "start"):
        cells = {record.values[field] for record in table.records if field in record.values}
        if len(cells) > 1 or (field == "start" and not all(map(_is_date, cells))):
            header = table.header.columns.pop(field).header
            table.remarks.warn(
                f"Ignored the column {quoted(header)}: it is not the plan's {field}."
            )
            for record in table.records:
                record.values.pop(field, None)


def _is_date(cell: Any) -> bool:
    try:
        return moment(cell, None) is not None
    except ValueError:
        return True  # A faulty date, which is reported when it is read.
