"""Turns cells into the values of a problem, reading the whole file in one notation."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import time
from decimal import Decimal
from typing import Any

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells import dates, lists, quantities
from shoploom.app.importing.tables.cells.exact import as_written
from shoploom.app.importing.tables.cells.quantities import SECONDS, UNITS, Ambiguous, plain
from shoploom.app.importing.tables.columns.words import wording
from shoploom.app.importing.tables.grids.sheet import Cell, Verbatim, as_text
from shoploom.app.importing.tables.grids.workbook_survey import UNCALCULATED
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.table import Table

_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]{3,12}[!?]|#+)")
NO_TEXT = frozenset(("-", "–", "—", "n/a", "null", "nan", "\\n"))
_NO_VALUE = NO_TEXT | {"na", "none", "nat", "false", "00000000", "00.00.0000", "0000-00-00"}
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "x", "t", "ja", "wahr", "oui", "vrai", "sí"), True),
    **dict.fromkeys(("false", "no", "n", "0", "f", "nein", "falsch", "non", "faux"), False),
}
_ROUNDED_ID = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")
_WORDED = ("id", "text", "list", "needs")
_UNIT_COLUMNS = {
    "duration": "duration_unit",
    "per_unit": "duration_unit",
    "remaining_time": "duration_unit",
    "setup_time": "setup_unit",
}


class ValueReader:
    def __init__(self, tables: Sequence[Table], options: ImportOptions) -> None:
        self.time_unit: str = options.time_unit or "minute"
        self.file_unit = self.time_unit
        """What the file's bare numbers count in, where it says so itself."""
        self.first_date: str | None = None
        """Where the first date is, for which the problem needs a start."""
        amounts = _distinct_cells(tables, ("number", "rate", "duration", "time"))
        self._decimal_mark = options.decimal or _agreed(map(quantities.decimal_mark_in, amounts))
        times = _distinct_cells(tables, ("time",))
        self._date_order = options.date_order or _agreed(map(dates.date_order_in, times))

    def read(self, record: Record) -> None:
        """Replaces the record's cells by their values. A faulty cell is reported and left out."""
        fields = record.table.header.layout.fields
        cells, record.values = record.values, {}
        # A row's units must be known before its durations are read.
        for field in sorted(cells, key=lambda field: fields[field].kind != "unit"):
            try:
                value = self._value(record, field, cells[field])
            except ValueError as reason:
                record.fault(field, f"{quoted(as_text(cells[field]))} {reason}")
            else:
                if value is not None:
                    record.values[field] = value

    def _value(self, record: Record, field: str, cell: Cell) -> Any:
        kind = record.table.header.layout.fields[field].kind
        text = as_text(cell)
        if isinstance(cell, Verbatim) and kind in _WORDED:
            return cell if kind in ("id", "text") else _SIMPLE_READERS[kind](cell)
        is_exact = record.table.is_exact and self.file_unit == self.time_unit
        if is_exact and (value := as_written(record, field, cell)) is not None:
            return value
        if text == UNCALCULATED:
            raise ValueError("is a formula with no saved result. Open the workbook and save it")
        if _ERROR.fullmatch(text):
            raise ValueError("is a spreadsheet's error, not a value")
        blanks = NO_TEXT if kind in (*_WORDED, "flag") else _NO_VALUE
        if text.casefold() in blanks and field not in ("job", "operation"):
            record.note(f"{quoted(text)} was read as an empty cell")
            return None
        match kind:
            case "number":
                return plain(self._with_mark(record, field, cell, quantities.number))
            case "rate":
                return self._rate(record, field, cell)
            case "duration":
                return self._duration(record, field, cell)
            case "time":
                return self._time(record, field, cell)
            case "id" if _ROUNDED_ID.fullmatch(text):
                record.note("an id looks like a long number that a spreadsheet has rounded")
        return _SIMPLE_READERS[kind](cell)

    def _with_mark(
        self, record: Record, field: str, cell: Cell, read: Callable[[Cell, str | None], Any]
    ) -> Any:
        """Where no number proves the decimal mark, the separator may vouch for the one seen."""
        try:
            return read(cell, self._decimal_mark)
        except Ambiguous:
            header = record.table.header
            mark = "comma" if "," in str(cell) else "point"
            if (mark == "comma") != (header.sheet.delimiter == ";"):
                raise
            if header.sheet.delimiter != ",":
                record.note(
                    f"the {mark} in column {quoted(header.columns[field].header)} was read as the "
                    "decimal mark. If it groups thousands, set the option decimal"
                )
            return read(cell, mark)

    def _rate(self, record: Record, field: str, cell: Cell) -> int | float:
        unit = record.table.header.columns[field].unit or self.file_unit
        amount: Decimal = self._with_mark(record, field, cell, quantities.number)
        if field == "output_rate" and amount <= 0:
            raise ValueError("is not above zero")
        return plain(amount * SECONDS[self.time_unit] / SECONDS[unit])

    def _duration(self, record: Record, field: str, cell: Cell) -> int | float:
        header = record.table.header
        column, is_work = header.columns[field], field in _UNIT_COLUMNS
        unit = record.values.get(_UNIT_COLUMNS.get(field, "")) or column.unit
        unit = unit or (header.layout.unit if is_work else None)
        if unit in ("day", "week") and is_work and unit != self.time_unit:
            record.note(f"a day in column {quoted(column.header)} was read as 24 hours of work")
        if str(cell).count(":") == 1:
            cell = _hours_or_minutes(record, field, str(cell))
        seconds = self._with_mark(
            record, field, cell, lambda c, mark: quantities.seconds(c, unit or self.file_unit, mark)
        )
        if seconds < 0 and header.layout.fields[field].kind == "duration":
            raise ValueError("is negative")
        return plain(seconds / SECONDS[self.time_unit] / wording(column.header).pieces)

    def _time(self, record: Record, field: str, cell: Cell) -> int | float | str:
        moment = dates.moment(cell, self._date_order)
        if moment is None and (self.time_unit != "second" or record.table.header.layout.headers):
            moment = dates.compact_date(cell)
        if moment is not None:
            self.first_date = self.first_date or f"{record.place_of(field)} holds a date"
            return moment.isoformat()
        if isinstance(cell, time) or ":" in str(cell):
            raise ValueError("is a time of day without its date")
        try:
            return self._duration(record, field, cell)
        except Ambiguous:
            raise
        except ValueError:
            raise ValueError("is neither a number nor a date such as 2027-03-04 14:30") from None


def _hours_or_minutes(record: Record, field: str, text: str) -> str:
    """1:30 is hours and minutes, unless the header or the ERP says otherwise."""
    header = record.table.header
    column = header.columns[field]
    if header.layout.name == "Odoo" and field == "duration":
        record.note("the duration was read as minutes:seconds, as Odoo shows it")
    elif not wording(column.header).is_minutes_and_seconds:
        if column.unit in ("minute", "second"):
            record.note("a time like 1:30 was read as hours:minutes. If not, head it (mm:ss)")
        return text
    return "{} min {} s".format(*text.split(":"))


def _distinct_cells(tables: Sequence[Table], kinds: tuple[str, ...]) -> set[Cell]:
    return {
        record.values[field]
        for table in tables
        for field in table.header.columns
        if table.header.layout.fields[field].kind in kinds
        for record in table.records
        if field in record.values
    }


def _agreed(evidence: Iterable[str | None]) -> str | None:
    found = set(evidence) - {None}
    return found.pop() if len(found) == 1 else None


def flag(cell: Cell) -> bool:
    if (answer := _FLAGS.get(as_text(cell).casefold())) is None:
        raise ValueError("is neither yes nor no")
    return answer


def _unit(cell: Cell) -> str:
    if (unit := UNITS.get(as_text(cell).casefold())) in (None, "week"):
        raise ValueError("is not a unit of time: second, minute, hour or day")
    return str(unit)


_SIMPLE_READERS: dict[str, Callable[[Cell], Any]] = {
    "id": as_text,
    "text": as_text,
    "routing": lambda cell: as_text(cell).lower(),
    "list": lists.names,
    "needs": lists.needs,
    "flag": flag,
    "unit": _unit,
    "clock": dates.time_of_day,
    "days": dates.weekdays,
}
