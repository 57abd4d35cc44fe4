"""Tables to start from, which import as they stand."""

import csv
import io
from datetime import date, datetime
from typing import Any

import xlsxwriter

from shoploom.app.download import CSV_MEDIA_TYPE, XLSX_MEDIA_TYPE, Download
from shoploom.app.importing.draft import quoted, refusal

_START = datetime(2027, 3, 1, 6)
_OPERATIONS: list[tuple[Any, ...]] = [
    (
        *("job", "operation", "machine", "work_center", "duration", "per_unit", "quantity"),
        *("release", "due", "weight", "family", "after", "wait_after", "needs"),
    ),
    ("WO-1", 10, "saw", "", 15, 0.5, 60, "", date(2027, 3, 1), 2, "steel", "", "", ""),
    ("WO-1", 20, "mill-1", "milling", 20, 2, "", "", "", "", "", "", "", ""),
    ("WO-1", 20, "mill-2", "milling", 20, 2.5, "", "", "", "", "", "", "", ""),
    ("WO-2", 10, "saw", "", 40, "", 10, "", date(2027, 3, 2), 1, "brass", "", "", ""),
    ("WO-2", 20, "", "milling", 90, "", "", "", "", "", "", "", 30, ""),
    ("WO-3", 10, "bench", "", 120, "", 1, "", date(2027, 3, 2), 1, "", "WO-1, WO-2", "", ""),
]
_SHEETS: dict[str, list[tuple[Any, ...]]] = {
    "Operations": _OPERATIONS,
    "Settings": [("start", "timezone", "time_unit"), (_START, "UTC", "minute")],
    "Machines": [
        ("machine", "work_center", "calendar", "cost_rate", "default_setup", "initial_family"),
        ("saw", "", "days", 0.4, 5, ""),
        ("mill-1", "milling", "days", 1.2, 15, "steel"),
        ("mill-2", "milling", "days", 0.9, 15, ""),
        ("bench", "", "days", 0.5, "", ""),
    ],
    "Setups": [("machine", "from", "to", "duration"), ("milling", "brass", "steel", 25)],
    "Shifts": [
        ("calendar", "days", "start", "end"),
        ("days", "mon-fri", "06:00", "12:00"),
        ("days", "mon-fri", "12:30", "16:00"),
    ],
    "Holidays": [("calendar", "date"), ("days", date(2027, 3, 26))],
    "Overtime": [("calendar", "start", "end")],
    "Downtime": [("machine", "start", "end"), ("mill-2", _START, _START.replace(hour=9))],
    "Transport": [("from", "to", "duration"), ("", "", 5)],
    "Resources": [("resource", "capacity")],
}
_HINTS = {
    "operation": "Rows with the same job and operation are alternatives. Numbers set the order.",
    "work_center": "Alone: any of its machines. Beside a machine: where that machine belongs.",
    "duration": "For the whole lot, in the time unit, or as 1:30 or 1.5 h.",
    "per_unit": "Added for each piece of the quantity.",
    "due": "A date alone means the end of that day. Job cells are needed on one row only.",
    "family": "A change of family on a machine costs a setup.",
    "after": "Jobs that must finish first, with commas between them.",
    "needs": "Tools or people from the Resources sheet, with commas between them.",
    "from": "Leave empty for any.",
}
_TEXT_COLUMNS = ("job", "machine", "work_center", "family", "after", "calendar", "resource")


def template(format: str) -> Download:
    """`format` is csv or xlsx."""
    if format == "csv":
        return Download(_csv(), CSV_MEDIA_TYPE, ".csv")
    if format == "xlsx":
        return Download(_workbook(), XLSX_MEDIA_TYPE, ".xlsx")
    raise refusal(f"Templates come as csv or xlsx, not {quoted(format)}.", "/format")


def _csv() -> bytes:
    text = io.StringIO()
    starts = ["start", f"{_START:%Y-%m-%d %H:%M}"] + [""] * (len(_OPERATIONS) - 2)
    csv.writer(text).writerows((*row, at) for row, at in zip(_OPERATIONS, starts, strict=True))
    return text.getvalue().encode()


def _workbook() -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E2E8F0", "bottom": 1})
        as_text = book.add_format({"num_format": "@"})  # Keeps the zeros of an id like 007.
        formats = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        for name, (headers, *rows) in _SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, headers, heading)
            for at, header in enumerate(headers):
                sheet.set_column(at, at, 17, as_text if header in _TEXT_COLUMNS else None)
                if header in _HINTS:
                    sheet.write_comment(0, at, _HINTS[header], {"x_scale": 2})
            for number, row in enumerate(rows, 1):
                for at, value in enumerate(row):
                    sheet.write(number, at, value, formats.get(type(value)))
    return content.getvalue()
