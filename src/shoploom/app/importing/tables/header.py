"""Finds a table's header row, and the field that each of its columns holds."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shoploom.app.importing.draft import quoted, refusal
from shoploom.app.importing.tables.layouts import PRESETS, Layout
from shoploom.app.importing.tables.quantities import UNITS
from shoploom.app.importing.tables.sheet import Cell, Line, Sheet, as_text, key
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion

HEADER_WITHIN = 50
"""How many lines of titles may stand above the header."""
MOST_COLUMNS = 1000

_KNOWN_NAMES = frozenset(name for layout in PRESETS.values() for name in layout.names)
_UNIT_SUFFIX = re.compile(r"(.+?)[\s_(\[]+(?:in[\s_]+)?(\w+)\.?[)\]]?")
_SAP_VALUE = re.compile(r"vgw(0[1-6])")


class Column(NamedTuple):
    position: int
    header: str
    unit: str | None = None
    """From a header like "Duration (h)"."""


@dataclass
class Header:
    sheet: Sheet
    layout: Layout
    line: Line
    columns: dict[str, Column]
    """By field."""

    def missing(self) -> list[tuple[str, ...]]:
        return [group for group in self.layout.required if not self.columns.keys() & group]

    def fit(self) -> tuple[int, int]:
        return -len(self.missing()), len(self.columns)

    def titles(self) -> list[str]:
        return [as_text(cell) for cell in self.line.cells]

    def describe(self) -> list[dict[str, str | None]]:
        fields = {column.position: field for field, column in self.columns.items()}
        titles = enumerate(self.titles()[:MOST_COLUMNS])
        return [{"header": title, "field": fields.get(at)} for at, title in titles if title]


def count_known_names(cells: Iterable[Cell], mapping: Mapping[str, str]) -> int:
    names = set(map(key, cells))
    return len(names & _KNOWN_NAMES) + len(names & {*map(key, [*mapping, *mapping.values()])})


def find_header(
    sheets: Sequence[Sheet], layouts: Sequence[Layout], mapping: Mapping[str, str]
) -> Header:
    """The line and layout that fit best; the first of equals."""
    wanted = _fields_and_headers(mapping, layouts)
    candidates = (
        Header(sheet, layout, line, _columns(line, layout, wanted))
        for sheet in sheets
        for line in sheet.lines[:HEADER_WITHIN]
        for layout in layouts
    )
    header = max(candidates, key=lambda found: (*found.fit(), _width(found)), default=None)
    if header is None:
        raise refusal("The file is empty.")
    if faults := [*_absent(header, wanted), *_doubled(header)]:
        raise InvalidInput(faults)
    return header


def _width(header: Header) -> int:
    """Where nothing is recognised, the header is most likely the line with the most words."""
    cells = () if header.columns else header.line.cells[:MOST_COLUMNS]
    return sum(isinstance(cell, str) and cell[:1].isalpha() for cell in cells)


def _fields_and_headers(mapping: Mapping[str, str], layouts: Sequence[Layout]) -> dict[str, str]:
    """The user's mapping by our field names, whichever way round it was written."""
    names = {name: field for layout in layouts[::-1] for name, field in layout.names.items()}
    fields = {key(field): field for field in layouts[0].fields}
    names |= fields
    backwards = sum(key(v) in fields for v in mapping.values()) > sum(
        key(k) in names for k in mapping
    )
    wanted = {}
    for name, header in mapping.items():
        if backwards:
            name, header = header, name
        if key(name) not in names:
            hint = suggestion(name, fields.values(), cutoff=0)
            raise refusal(f"The mapping names no field {quoted(name)}.{hint}", "/mapping")
        wanted[names[key(name)]] = header
    return wanted


def _columns(line: Line, layout: Layout, wanted: Mapping[str, str]) -> dict[str, Column]:
    free = [Column(at, as_text(cell)) for at, cell in enumerate(line.cells[:MOST_COLUMNS])]
    by_key = {key(column.header): column for column in reversed(free)}
    by_key.pop("", None)
    columns = {field: by_key[key(name)] for field, name in wanted.items() if key(name) in by_key}
    columns |= _sap_units(columns, by_key)
    taken = {key(name) for name in wanted.values()}
    for name, column in list(by_key.items()):
        stem, unit = _stem_and_unit(column.header)
        if unit and name not in taken and _is_duration(layout.names.get(stem), layout):
            by_key.setdefault(stem, column)
    for name, field in layout.names.items():
        if name in by_key and name not in taken and field not in wanted:
            columns.setdefault(field, by_key[name])
    return {
        field: column._replace(unit=_stem_and_unit(column.header)[1])
        for field, column in columns.items()
    }


def _is_duration(field: str | None, layout: Layout) -> bool:
    return field is not None and layout.fields[field].kind in ("duration", "time")


def _stem_and_unit(header: str) -> tuple[str, str | None]:
    found = _UNIT_SUFFIX.fullmatch(header[:80])
    return (key(found[1]), UNITS.get(found[2].casefold())) if found else ("", None)


def _sap_units(columns: Mapping[str, Column], by_key: Mapping[str, Column]) -> dict[str, Column]:
    """Whichever of VGW01 to VGW06 is mapped to a time brings its own unit column."""
    units = {}
    for field in ("setup_time", "duration", "per_unit"):
        unit = "setup_unit" if field == "setup_time" else "duration_unit"
        value = _SAP_VALUE.fullmatch(key(columns[field].header)) if field in columns else None
        if value and unit not in columns and f"vge{value[1]}" in by_key:
            units[unit] = by_key[f"vge{value[1]}"]
    return units


def _absent(header: Header, wanted: Mapping[str, str]) -> list[Fault]:
    titles = [title for title in header.titles()[:MOST_COLUMNS] if title]
    place = header.sheet.place(header.line.number)
    listed = f"The file's columns are: {', '.join(map(quoted, titles[:60]))}."
    lost = {field: name for field, name in wanted.items() if name and field not in header.columns}
    problems = {
        field: f"the mapping names a column {quoted(name)}, which is not there."
        + suggestion(name, titles)
        for field, name in lost.items()
    }
    for group in header.missing():
        advice = " Rename one, or name it in the option mapping."
        if header.layout not in PRESETS.values():
            advice = ""
        if not lost.keys() & group:
            problems[group[0]] = f"no column holds {' or '.join(group)}.{advice}"
    return [
        Fault(pointer_to("mapping", field), f"{place}: {problem} {listed}")
        for field, problem in problems.items()
    ]


def _doubled(header: Header) -> list[Fault]:
    keys = [key(title) for title in header.titles()]
    place = header.sheet.place(header.line.number)
    return [
        Fault(
            pointer_to("mapping", field),
            f"{place}: two columns are headed {quoted(column.header)}. Rename or remove one.",
        )
        for field, column in header.columns.items()
        if keys.count(key(column.header)) > 1 and _copies_differ(header, column, keys)
    ]


def _copies_differ(header: Header, column: Column, keys: list[str]) -> bool:
    copies = [at for at, name in enumerate(keys) if name == keys[column.position]]
    return any(
        len({line.cells[at] for at in copies if at < len(line.cells)}) > 1
        for line in header.sheet.lines
        if line.number > header.line.number
    )
