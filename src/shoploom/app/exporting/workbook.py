"""A schedule as a workbook: key figures, jobs, and a dispatch list for each machine."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from functools import partial
from typing import Any

import xlsxwriter

from shoploom.app.exporting.wording import Row, label, main_delay, rows_by_machine, when
from shoploom.schemas.problem import Problem
from shoploom.solver.contract import ScheduleDocument

Columns = dict[str, Callable[[Row], Any]]
"""Each heading, with what gives a row's value under it."""

_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\x7f\ufffe\uffff]|^'|'$")
_LONGEST_SHEET_NAME = 31
_OUR_SHEETS = ("Summary", "Jobs", "Machines", "Operations", "Unscheduled", "Lost work")
_FIRST_EXCEL_YEAR = 1901


def workbook(schedule: ScheduleDocument, problem: Problem) -> bytes:
    content = io.BytesIO()
    lists = rows_by_machine(schedule)
    sheet_names = dict(zip(lists, _sheet_names(lists), strict=True))
    work = _work_columns(schedule, problem)
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book)
        writer.sheet("Summary", ["Figure", "Value"], list(_summary(schedule, problem)))
        writer.table("Jobs", _job_columns(schedule, problem), schedule["jobs"])
        writer.table("Machines", _machine_columns(sheet_names), schedule["machines"])
        writer.table("Operations", work, schedule["operations"])
        if rows := schedule.get("unscheduled"):
            writer.table("Unscheduled", _plain("job", "operation", "reason"), rows)
        if rows := schedule.get("lost_work"):
            columns = _plain("job", "operation", "machine", "reason") | _times("start", "end")
            writer.table("Lost work", columns, rows)
        for machine, rows in lists.items():
            writer.table(sheet_names[machine], work, rows)
    return content.getvalue()


def _summary(schedule: ScheduleDocument, problem: Problem) -> Iterator[list[Any]]:
    figures = {
        "problem": problem.name,
        "start": schedule.get("start"),
        "time_zone": problem.timezone if problem.start else None,
        "time_unit": problem.time_unit,
        "rescheduled_at": when(schedule, "now"),
        **{name: schedule.get(name) for name in ("objective", "lower_bound", "optimal")},
        **schedule["metrics"],
        "bottleneck": schedule.get("bottleneck"),
        **(schedule.get("changes") or {}),
    }
    for metric, spread in (schedule.get("risk") or {}).get("metrics", {}).items():
        figures |= {f"{metric} under variation, {name}": value for name, value in spread.items()}
    return ([label(name), value] for name, value in figures.items() if value is not None)


def _plain(*fields: str) -> Columns:
    return {label(field): partial(_get, field) for field in fields}


def _get(field: str, row: Row) -> Any:
    return row.get(field)


def _times(*fields: str) -> Columns:
    return {label(field): partial(when, field=field) for field in fields}


def _job_columns(schedule: ScheduleDocument, problem: Problem) -> Columns:
    jobs = {job.id: job for job in problem.jobs}
    columns: Columns = {
        "Job": lambda row: row["id"],
        "Quantity": lambda row: getattr(jobs.get(row["id"]), "quantity", None),
        "Weight": lambda row: getattr(jobs.get(row["id"]), "weight", None),
        **_times("due", "completion"),
        **_plain("tardiness", "flow_time"),
        "Main delay": main_delay,
    }
    if risk := schedule.get("risk"):
        chances = {job["id"]: job["on_time_probability"] for job in risk["jobs"]}
        columns["On time"] = lambda row: chances.get(row["id"])
    if any(row.get("cancelled") for row in schedule["jobs"]):
        columns |= _plain("cancelled")
    return columns


def _machine_columns(sheet_names: Mapping[str, str]) -> Columns:
    return {
        "Machine": lambda row: row["id"],
        **_plain("work_center", "utilization", "processing", "setup", "idle"),
        "Dispatch list": lambda row: sheet_names[row["id"]],
    }


def _work_columns(schedule: ScheduleDocument, problem: Problem) -> Columns:
    rows, jobs = schedule["operations"], {job["id"]: job for job in schedule["jobs"]}
    quantities = {job.id: job.quantity for job in problem.jobs}
    columns = _plain("job", "operation", "machine") | _times("setup_start", "start", "end")
    if set(quantities.values()) != {1}:
        columns["Quantity"] = lambda row: quantities.get(row["job"])
    if any(job.get("due") is not None for job in jobs.values()):
        columns["Due"] = lambda row: when(jobs.get(row["job"], {}), "due")
    optional = ("family", "state", "pinned")
    return columns | _plain(*(name for name in optional if any(row.get(name) for row in rows)))


def _sheet_names(machines: Iterable[str]) -> Iterator[str]:
    """Excel wants them short, free of some signs, and different in more than case."""
    taken = {name.casefold() for name in (*_OUR_SHEETS, "History")}
    for position, machine in enumerate(machines, 1):
        name, number = _shortened(machine, ""), position
        while name.casefold() in taken:
            name, number = _shortened(machine, f" ({number})"), number + 1
        taken.add(name.casefold())
        yield name


def _shortened(name: str, ending: str) -> str:
    units = name.encode("utf-16-le")[: 2 * (_LONGEST_SHEET_NAME - len(ending))]
    return _NOT_IN_SHEET_NAMES.sub("_", units.decode("utf-16-le", "ignore") + ending)


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._heading = book.add_format({"bold": True, "bg_color": "#E2E8F0", "bottom": 1})
        self._moment = book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"})
        self._text = book.add_format({"num_format": "@"})
        share = book.add_format({"num_format": "0%"})
        self._number_formats = {"Utilization": share, "On time": share}
        self._late = book.add_format({"font_color": "#B91C1C", "bg_color": "#FEE2E2"})

    def table(self, name: str, columns: Columns, rows: list[Row]) -> None:
        cells = [[value(row) for value in columns.values()] for row in rows]
        sheet = self.sheet(name, list(columns), cells)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        if "Tardiness" in columns and rows:
            at = list(columns).index("Tardiness")
            rule = {"type": "cell", "criteria": ">", "value": 0, "format": self._late}
            sheet.conditional_format(1, at, len(rows), at, rule)

    def sheet(self, name: str, headings: list[str], rows: list[list[Any]]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.write_row(0, 0, headings, self._heading)
        for at, heading in enumerate(headings):
            widest = max([len(heading), *(len(str(row[at])) for row in rows[:200])])
            sheet.set_column(at, at, min(widest + 4, 50))
            number_format = self._number_formats.get(heading)
            for number, row in enumerate(rows, 1):
                self._write(sheet, number, at, row[at], number_format)
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: Any, number_format: Any) -> None:
        if isinstance(value, bool):
            sheet.write_string(row, column, "yes" if value else "no")
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, number_format)
        elif isinstance(value, datetime) and value.year >= _FIRST_EXCEL_YEAR:
            sheet.write_datetime(row, column, value, self._moment)
        elif isinstance(value, str) and value.startswith("<r>"):
            # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
            sheet.write_rich_string(row, column, "<", "r", value[2:], self._text)
        elif value:
            sheet.write_string(row, column, str(value), self._text)
