"""Tables to start from, which import as they stand."""

from datetime import date, datetime
from typing import Any

from shoploom.app.download import CSV_MEDIA_TYPE, XLSX_MEDIA_TYPE, Download
from shoploom.app.exporting.problem.layout import COLUMNS, Rows, problem_book
from shoploom.app.exporting.table import as_csv
from shoploom.app.importing.draft import quoted, refusal

_START = datetime(2027, 3, 1, 6)
_FIRST, _SECOND = date(2027, 3, 1), date(2027, 3, 2)
# One sheet is easier to begin with, so the jobs' columns stand beside the operations here.
_COMMON = (
    "job operation machine work_center duration per_unit quantity release due weight family after "
    "wait_after needs"
)
_FURTHER = (
    "deadline earliness_weight routing max_wait_after transfer_batch cycle_size size max_duration "
    "option_needs cost pausable pin_machine pin_start"
)
_EXAMPLES: dict[str, list[tuple[Any, ...]]] = {
    "Operations": [
        ("WO-1", 10, "saw", "", 15, 0.5, 60, "", _FIRST, 2, "steel"),
        ("WO-1", 20, "mill-1", "milling", 20, 2),
        ("WO-1", 20, "mill-2", "milling", 20, 2.5),
        ("WO-2", 10, "saw", "", 40, "", 10, "", _SECOND, 1, "brass", "", 30),
        ("WO-2", 20, "", "milling", 90),
        ("WO-3", 10, "bench", "", 120, "", 1, "", _SECOND, 1, "", "WO-1, WO-2"),
    ],
    "Settings": [(_START, "UTC", "minute")],
    "Machines": [
        ("saw", "", "days", 0.4, 5),
        ("mill-1", "milling", "days", 1.2, 15, "steel", "", "0.5 x operators"),
        ("mill-2", "milling", "days", 0.9, 15, "", "", "0.5 x operators"),
        ("bench", "", "days", 0.5),
    ],
    "Setups": [("milling", "brass", "steel", 25, 40)],
    "Shifts": [("days", "mon-fri", "06:00", "12:00"), ("days", "mon-fri", "12:30", "16:00")],
    "Holidays": [("days", date(2027, 3, 26))],
    "Downtime": [("mill-2", _START, _START.replace(hour=9))],
    "Transport": [("", "", 5)],
    "Resources": [("Ann", 1, "days", "operators")],
}
_COLUMNS = {name: usual for name, usual in COLUMNS.items() if name != "Jobs"} | {
    "Operations": f"{_COMMON} {_FURTHER}"
}


def template(format: str) -> Download:
    """`format` is csv or xlsx."""
    if format == "csv":
        return Download(_csv(), CSV_MEDIA_TYPE, ".csv")
    if format == "xlsx":
        sheets = {name: _rows(name) for name in _EXAMPLES}
        return Download(problem_book(sheets, _COLUMNS), XLSX_MEDIA_TYPE, ".xlsx")
    raise refusal(f"Templates come as csv or xlsx, not {quoted(format)}.", "/format")


def _rows(sheet: str) -> Rows:
    cells = (zip(_COLUMNS[sheet].split(), row, strict=False) for row in _EXAMPLES[sheet])
    return [{name: value for name, value in row if value != ""} for row in cells]


def _csv() -> bytes:
    columns, rows = f"{_COMMON} start {_FURTHER}".split(), _rows("Operations")
    rows[0]["start"] = f"{_START:%Y-%m-%d %H:%M}"
    return as_csv(columns, ([row.get(name) for name in columns] for row in rows))
