"""Rows that name several machines, or none: each machine gets a row of its own."""

import re
from collections import Counter

from shoploom.app.importing.draft import listed, quoted, refusal
from shoploom.app.importing.tables.cells.quantities import looks_like_number
from shoploom.app.importing.tables.columns.fields import PLACE
from shoploom.app.importing.tables.columns.words import words
from shoploom.app.importing.tables.grids.sheet import Verbatim, as_text
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.table import Table
from shoploom.schemas.limits import Limits

ARROW = re.compile(r"[-=]>|→| > |(?<!<[a-z])(?<=\w)>(?=\w)")
_BRACKETED = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_SURE_SEPARATOR = re.compile(r"[|;]| or ")
_DOUBTFUL_SEPARATORS = ("\n", ",", "/", " ")
_ANY = ("any", "all", "*")
_ONLY_MACHINE = "machine"


def unfold_machine_lists(
    table: Table, machines: list[str], centers: list[str], limits: Limits
) -> None:
    """`machines` and `centers` are those of the machines sheet, whose names stay whole."""
    if table.header.layout.is_erp:
        return
    if not table.header.columns.keys() & PLACE:
        _put_on_any_machine(table, machines)
    cells = {c for record in table.records for c in record.pick(*PLACE).values() if type(c) is str}
    splitter = _Splitter(cells, machines, centers)
    records: list[Record] = []
    for record in table.records:
        records += _rows_of(record, splitter)
        if len(records) > limits.options:
            raise refusal(f"Rows times machines pass the limit of {limits.options:,}.")
    table.records = records


def _put_on_any_machine(table: Table, machines: list[str]) -> None:
    where = f"any of {listed(machines)}" if machines else "a single machine"
    table.remarks.warn(f"No column holds machine, so all the work runs on {where}.")
    for record in table.records:
        if len(record.values) > 1:
            record.values["machine"] = "*" if machines else _ONLY_MACHINE


class _Splitter:
    def __init__(self, cells: set[str], machines: list[str], centers: list[str]) -> None:
        self.declared = {*machines, *centers}
        self._alone = cells | self.declared
        self._in_comma_lists = Counter(name for cell in cells for name in {*_parts(cell, ",")})
        self._lists = {cell: self._split(cell) for cell in sorted(cells)}
        named = [
            name for cell, names in self._lists.items() if not self.is_any(cell) for name in names
        ]
        self.every_machine = machines or sorted(set(named))

    def is_any(self, cell: object) -> bool:
        return type(cell) is str and cell.casefold() in _ANY and cell not in self.declared

    def names(self, cell: object) -> list[object]:
        if self.is_any(cell) and self.every_machine:
            return list(self.every_machine)
        if isinstance(cell, Verbatim) or not isinstance(cell, str):
            return [cell]
        return list(self._lists.get(cell) or self._split(cell))

    def _split(self, cell: str) -> list[str]:
        if cell in self.declared:
            return [cell]
        inner = _BRACKETED.fullmatch(cell)
        text = inner[1] if inner else cell
        for pattern in (ARROW, _SURE_SEPARATOR):
            if pattern.search(text):
                return _cleaned(pattern.split(text)) or [cell]
        for separator in _DOUBTFUL_SEPARATORS:
            parts = _parts(text, separator)
            if len(parts) > 1 and self._are_machines(parts, separator, is_bracketed=bool(inner)):
                return parts
        return _cleaned([text]) or [cell] if inner else [cell]

    def _are_machines(self, parts: list[str], separator: str, *, is_bracketed: bool) -> bool:
        """ "Saw, large" and "Press 1" are names, while "M1, M2" and "[1 3]" are lists."""
        shapes = {re.sub("[0-9]+", "0", part) for part in parts}
        if all(part in self._alone for part in parts) or (len(shapes) == 1 and "0" in min(shapes)):
            return is_bracketed or separator in ",\n" or shapes != {"0"} or parts[0] in self._alone
        if separator == ",":
            seen_elsewhere = (p in self._alone or self._in_comma_lists[p] > 1 for p in parts)
            return is_bracketed or all(seen_elsewhere) or any(p in self._alone for p in parts)
        return is_bracketed and separator == " " and all("0" in s != "0" for s in shapes)


def _parts(text: str, separator: str) -> list[str]:
    return _cleaned(text.split(separator))


def _cleaned(parts: list[str]) -> list[str]:
    return [name for part in parts if (name := part.strip().strip("'\""))]


def _rows_of(record: Record, splitter: _Splitter) -> list[Record]:
    field = "machine" if "machine" in record.values else "work_center"
    others = record.values.pop("other_machines", None)
    if field not in record.values:
        return [record]
    cell = record.values[field]
    names = splitter.names(cell)
    if len(names) == 1 and cell not in splitter.declared:
        names = _parted_like_times(record, as_text(cell)) or names
    if others is not None and as_text(others).casefold() not in ("-", "none", "n/a"):
        names += [name for name in splitter.names(others) if name not in names]
    if len(names) == 1:
        if type(cell) is str and names == [cell] and "," in cell and cell not in splitter.declared:
            record.note(f"{quoted(cell)} was read as one name. Put | between alternatives")
        record.values[field] = names[0]
        return [record]
    rows = [record.copy(**{field: name}) for name in names]
    _share_out_times(record, rows, as_text(cell))
    if _is_route(record, field, as_text(cell)):
        record.note("the machines in one cell were read as steps, one after the other")
        for place, row in enumerate(rows, 1):
            row.values["sequence"] = place
    elif field in record.table.header.columns:
        record.note("the machines in one row were read as alternatives")
    return rows


def _parted_like_times(record: Record, machines: str) -> list[object]:
    """Beside the times 10-8-4, the cell A-B-C is three machines."""
    times = record.values.get("duration", "")
    for separator in "-/, " if isinstance(times, str) and not looks_like_number(times) else "":
        names, own = _parts(machines, separator), _parts(times, separator)
        if len(names) == len(own) > 1 and all(map(looks_like_number, own)):
            return list(names)
    return []


def _is_route(record: Record, field: str, cell: str) -> bool:
    column = record.table.header.columns.get(field)
    said = set(words(column.header)) if column else set()
    return bool(ARROW.search(cell) or said & {"route", "routing", "sequence", "order"})


def _share_out_times(record: Record, rows: list[Record], machines: str) -> None:
    """A list of times as long as the list of machines gives each its own."""
    for field, cell in record.pick("duration", "per_unit", "setup_time").items():
        text = as_text(cell)
        is_decimal_comma = "," not in machines or record.table.header.sheet.delimiter == ";"
        commas = ", " if is_decimal_comma and not _BRACKETED.fullmatch(text) else ","
        times = _cleaned(
            re.split(rf"{ARROW.pattern}|[|;/ \n]|(?<=[0-9])-|{commas}", text.strip("[](){}"))
        )
        is_grouped = looks_like_number(cell) and " " in text  # 1 500
        if (
            len(times) == len(rows)
            and not is_grouped
            and all(re.fullmatch("[0-9.,:]+", time) for time in times)
        ):
            record.note(f"{field} was read as a list, with one time for each machine")
            for row, time in zip(rows, times, strict=True):
                row.values[field] = time
