"""The rows under a header, without those that hold no data."""

import re
from collections.abc import Sequence

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.columns.attributes import attribute_columns
from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.grids.sheet import (
    Cell,
    Line,
    Verbatim,
    as_text,
    column_letters,
    is_blank,
    key,
)
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.schemas.errors import suggestion

TOTAL = re.compile(
    r"\b(totals?|subtotal|sum|summe|gesamt|gesamtsumme|ergebnis|totaal|totale|итого|合计|合計)\b",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_*+ :]*")
_MOST_IGNORED = 100
_PRIORITY_HINT = " If a higher number is more important, name it as weight in the option mapping."


class Table:
    def __init__(self, header: Header, remarks: Remarks, keep: Sequence[str] = ()) -> None:
        """`keep` names the unknown columns that become attributes."""
        self.header, self.remarks = header, remarks
        self.records: list[Record] = []
        self.attributes = attribute_columns(header, keep)
        self.is_exact = False
        """Whether Shoploom wrote it from a problem, so that nothing is to be tidied or guessed."""
        self._positions = {field: column.position for field, column in header.columns.items()}
        self._filled: set[int] = set()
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
        self.remarks.note(self.header.sheet, row, remark)

    def describe(self) -> list[dict[str, str | None]]:
        """Each header, with what it was read as."""
        fields = {position: field for field, position in self._positions.items()}
        fields |= dict.fromkeys(self.attributes, "attributes")
        titles = enumerate(self.header.titles())
        return [{"header": title, "field": fields.get(at)} for at, title in titles if title]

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
        kept = {at: line.at(at) for at in self.attributes if not is_blank(line.at(at))}
        record = Record(self, line.number, values, kept, line.source)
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
            self._filled.update(at for at, cell in enumerate(cells) if cell != "")

    def _reason_to_ignore(self, cells: list[Cell], values: dict[str, Cell]) -> str | None:
        if not values:
            return "holding nothing in the columns that are read"
        if isinstance(label := next(cell for cell in cells if cell != ""), Verbatim):
            return None
        first = as_text(label)
        if _RULE.fullmatch(first) and all(_RULE.fullmatch(as_text(cell)) for cell in cells):
            return "a ruled line"
        if self._repeats_header(values):
            return "a repeated header"
        return "a total" if self._is_total(first, values) else None

    def _is_total(self, label: str, values: dict[str, Cell]) -> bool:
        """A job may be called "Total", but then its row names a machine or a product as well."""
        if not TOTAL.search(label[:100]) or self.header.layout.name == "jobs":
            return False
        if TOTAL.fullmatch(label.rstrip(":")):
            return all(values.get(f, label) == label for f in ("machine", "work_center", "product"))
        names = values.keys() & {"job", "product", "operation", "machine", "work_center"}
        return len(names) <= 1 and self.header.layout.describes == "operation"

    def _repeats_header(self, values: dict[str, Cell]) -> bool:
        layout, columns = self.header.layout, self.header.columns
        return len(values) > 1 and all(
            key(cell) == key(columns[field].header) or layout.field_of(key(cell)) == field
            for field, cell in values.items()
        )

    def _warn_of_columns(self) -> None:
        header, unread = self.header, self.header.unread()
        where = f" of {header.sheet.title}" if header.sheet.title else ""
        for field, column in header.columns.items():
            if column.is_stand_in:
                self.remarks.warn(
                    f"The column {quoted(column.header)}{where} was read as {field}. "
                    "If another holds it, name that one in the option mapping."
                )
        spare = [field for field in header.layout.fields if field not in header.columns]
        read = {*self._positions.values(), *self.attributes}
        ignored = sorted((unread.keys() | self._filled) - read)
        for at in ignored[:_MOST_IGNORED]:
            if title := unread.get(at):
                hint = suggestion(title, spare, cutoff=0.75)
                if "priority" in key(title) and "weight" in spare:
                    hint = _PRIORITY_HINT
                self.remarks.warn(f"Ignored the column {quoted(title)}{where}.{hint}")
            else:
                self.remarks.warn(f"Ignored column {column_letters(at)}{where}: it has no header.")
        if len(ignored) > _MOST_IGNORED:
            self.remarks.warn(f"Ignored {len(ignored) - _MOST_IGNORED} more columns{where}.")
