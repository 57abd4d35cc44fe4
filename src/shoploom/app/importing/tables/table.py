"""The rows under a header, and what there is to say about them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.header import Header
from shoploom.app.importing.tables.layouts import PRESETS
from shoploom.app.importing.tables.sheet import Cell, Line, as_text, column_letters, key
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion

_MOST_FAULTS = 100
_MOST_LISTED = 20
_TOTAL = re.compile(
    r"\b(totals?|subtotal|sum|summe|gesamt|gesamtsumme|ergebnis|totaal|totale|итого|合计|合計)\b",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_*+ :]*")


@dataclass(slots=True)
class Record:
    """One row's values by field; raw cells at first, then what they mean. Blanks are absent."""

    table: "Table"
    row: int
    values: dict[str, Any]

    @property
    def place(self) -> str:
        return self.table.header.sheet.place(self.row)

    def place_of(self, field: str | None) -> str:
        column = self.table.header.columns.get(field or "")
        return f"{self.place}, column {quoted(column.header)}" if column else self.place

    def pick(self, *fields: str) -> dict[str, Any]:
        return {field: self.values[field] for field in fields if field in self.values}

    def fault(self, field: str | None, message: str) -> None:
        self.table.remarks.fault(self, field, message)

    def note(self, remark: str) -> None:
        self.table.note(self.row, remark)

    def lacks(self, *fields: str) -> bool:
        """Whether any of the fields is blank, which is then a fault."""
        absent = [field for field in fields if field not in self.values]
        for field in absent:
            self.fault(field, "the cell is empty")
        return bool(absent)


class Remarks:
    """Faults and warnings from all of a file's tables, so that one answer holds them all."""

    def __init__(self) -> None:
        self._faults: list[Fault] = []
        self._warnings: list[str] = []
        self._rows: dict[tuple[str | None, str], list[int]] = defaultdict(list)

    def fault(self, record: Record, field: str | None, message: str) -> None:
        header = record.table.header
        column = header.columns.get(field or "")
        sheet = ["sheets", header.sheet.name] if header.sheet.name else []
        pointer = pointer_to(*sheet, "rows", record.row, *([column.header] if column else []))
        stop = "" if message.endswith((".", "?")) else "."
        self._faults.append(Fault(pointer, f"{record.place_of(field)}: {message}{stop}"))
        if len(self._faults) == _MOST_FAULTS:
            self._faults.append(Fault("", f"Reading stopped after {_MOST_FAULTS} faults."))
            self.raise_faults()

    def raise_faults(self) -> None:
        if self._faults:
            raise InvalidInput(self._faults)

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def warn_of_twins(self, what: str, names: Iterable[str]) -> None:
        by_spelling = defaultdict(list)
        for name in dict.fromkeys(names):
            by_spelling[key(name).lstrip("0") or name].append(name)
        if twins := [name for group in by_spelling.values() if len(group) > 1 for name in group]:
            self.warn(f"These are different {what}, though spelled alike: {listed(twins)}.")

    def note(self, sheet: str | None, row: int, remark: str) -> None:
        """Rows with the same remark share one warning."""
        self._rows[sheet, remark].append(row)

    def warnings(self) -> list[str]:
        noted = [
            f"{'Row' if sheet is None else f'Sheet {sheet!r}, row'}{_ranges(rows)}: {remark}."
            for (sheet, remark), rows in self._rows.items()
        ]
        return self._warnings + noted


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(quoted, names[:_MOST_LISTED])) + more


def _ranges(rows: list[int]) -> str:
    rows = sorted(set(rows))
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][-1] == row - 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    shown = [
        f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run))
        for run in runs[:_MOST_LISTED]
    ]
    more = f" and {sum(map(len, runs[_MOST_LISTED:]))} more" if len(runs) > _MOST_LISTED else ""
    return f"{'s' if len(rows) > 1 else ''} {', '.join(shown)}{more}"


class Table:
    def __init__(self, header: Header, remarks: Remarks) -> None:
        self.header, self.remarks = header, remarks
        self.records: list[Record] = []
        self._positions = {field: column.position for field, column in header.columns.items()}
        self._unused: set[int] = set()
        previous = header.line.number
        for line in header.sheet.lines:
            if line.number < header.line.number:
                self.note(line.number, "ignored, above the header")
            elif line.number > header.line.number:
                for empty in range(previous + 1, line.number):
                    self.note(empty, "ignored as empty")
                self._add(line)
            if line.number >= header.line.number:
                previous = line.number + self._line_breaks(line)
        self._warn_of_columns()

    def note(self, row: int, remark: str) -> None:
        self.remarks.note(self.header.sheet.name, row, remark)

    def _line_breaks(self, line: Line) -> int:
        is_text_file = self.header.sheet.delimiter is not None
        return sum(str(cell).count("\n") for cell in line.cells) if is_text_file else 0

    def _add(self, line: Line) -> None:
        cells, width = line.cells, len(self.header.line.cells)
        values = {
            field: cells[at]
            for field, at in self._positions.items()
            if at < len(cells) and cells[at] != ""
        }
        record = Record(self, line.number, values)
        if reason := self._reason_to_ignore(cells, values):
            record.note(f"ignored as {reason}")
        elif self.header.sheet.delimiter and any(cells[width:]):
            record.fault(
                None,
                f"there are {len(cells)} cells under {width} headers. Put quotes around a value "
                "that holds the separator, such as a decimal comma",
            )
        else:
            self.records.append(record)
            self._unused.update(at for at, cell in enumerate(cells) if cell != "")

    def _reason_to_ignore(self, cells: list[Cell], values: dict[str, Cell]) -> str | None:
        first = as_text(next(cell for cell in cells if cell != ""))
        if not values:
            return "holding nothing in the columns that are read"
        if _RULE.fullmatch(first) and all(_RULE.fullmatch(as_text(cell)) for cell in cells):
            return "a ruled line"
        if self._repeats_header(values):
            return "a repeated header"
        return "a total" if self._is_total(first, values) else None

    def _is_total(self, label: str, values: dict[str, Cell]) -> bool:
        """A job may be called "Total", but then its row names a machine as well."""
        if not _TOTAL.search(label[:100]) or self.header.layout.name == "jobs":
            return False
        if _TOTAL.fullmatch(label.rstrip(":")):
            return all(values.get(field, label) == label for field in ("machine", "work_center"))
        names = values.keys() & {"job", "operation", "machine", "work_center"}
        return len(names) <= 1 and self.header.layout in PRESETS.values()

    def _repeats_header(self, values: dict[str, Cell]) -> bool:
        layout, columns = self.header.layout, self.header.columns
        return len(values) > 1 and all(
            key(cell) == key(columns[field].header) or layout.names.get(key(cell)) == field
            for field, cell in values.items()
        )

    def _warn_of_columns(self) -> None:
        header, titles = self.header, self.header.titles()
        spare = [field for field in header.layout.fields if field not in header.columns]
        where = f" of sheet {header.sheet.name!r}" if header.sheet.name else ""
        named = {at for at, title in enumerate(titles) if title}
        ignored = sorted((named | self._unused) - set(self._positions.values()))
        for at in ignored[: 5 * _MOST_LISTED]:
            if at in named:
                hint = suggestion(titles[at], spare, cutoff=0.75)
                self.remarks.warn(f"Ignored the column {quoted(titles[at])}{where}.{hint}")
            else:
                self.remarks.warn(f"Ignored column {column_letters(at)}{where}: it has no header.")
        if len(ignored) > 5 * _MOST_LISTED:
            self.remarks.warn(f"Ignored {len(ignored) - 5 * _MOST_LISTED} more columns{where}.")
