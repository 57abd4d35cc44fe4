"""Gives each field of a layout the column that fits it best."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shoploom.app.importing.tables.cells.quantities import UNITS
from shoploom.app.importing.tables.columns.layout import TIMED, Certainty, Layout, Meaning
from shoploom.app.importing.tables.columns.words import wording, words
from shoploom.app.importing.tables.grids.sheet import Line, as_text, key

MOST_COLUMNS = 1000
ATTRIBUTE = re.compile(r"(?:(job|machine)[ _])?attributes?\s*[:.]\s*(.+)", re.I | re.S)
_SAP_VALUE = re.compile(r"vgw(0[1-6])")
_ROUTINGS = ("fixed", "open", "graph")


class Column(NamedTuple):
    position: int
    header: str
    unit: str | None = None
    """From a header like "Duration (h)", or from the option `units`."""
    is_stand_in: bool = False


def match_columns(
    line: Line, sample: Sequence[Line], layout: Layout, wanted: Mapping[str, str]
) -> dict[str, Column]:
    """`sample` is the rows under the line, and `wanted` the user's header for some fields."""
    titles = [as_text(cell) for cell in line.cells[:MOST_COLUMNS]]
    by_key = {
        key(title): Column(at, title, _unit(title, titles))
        for at, title in reversed(list(enumerate(titles)))
        if key(title) and not ATTRIBUTE.fullmatch(title)
    }
    columns = {
        field: by_key[key(name)]
        for field, name in wanted.items()
        if field in layout.fields and key(name) in by_key
    }
    columns |= _sap_units(columns, by_key)
    taken = {key(name) for name in wanted.values()}
    offers = sorted(
        (meaning, column)
        for name, column in by_key.items()
        if name not in taken
        for meaning in _meanings(column, layout)
        if wanted.get(meaning.field) != "" and _is_plausible(meaning, column, sample, layout)
    )
    for meaning, column in offers:
        holder = next((f for f, held in columns.items() if held.position == column.position), None)
        if meaning.certainty < Certainty.STAND_IN:
            if holder is None:
                columns.setdefault(meaning.field, column)
        elif _may_stand_in(meaning.field, holder, columns, layout):
            columns.pop(holder or "", None)
            columns[meaning.field] = column._replace(is_stand_in=True)
    return columns


def _unit(title: str, titles: Sequence[str]) -> str | None:
    """Beside "time_max", "time_min" is not in minutes."""
    unit, own = wording(title).unit, words(title)
    if unit == "minute" and "min" in own:
        opposite = tuple("max" if word == "min" else word for word in own)
        return None if any(words(other) == opposite for other in titles) else unit
    return unit


def _meanings(column: Column, layout: Layout) -> Iterator[Meaning]:
    yield from layout.meanings.get(key(column.header), ())
    about = wording(column.header)
    is_unit_alone = key(column.header) in UNITS
    if is_unit_alone and not (len(column.header) > 2 and column.header.lower().endswith("s")):
        return  # "Week" numbers the weeks, while "Hours" may be a duration.
    for distance, name in enumerate(about.keys, 1):
        for certainty, rank, field in layout.meanings.get(name, ()):
            kind = layout.fields[field].kind
            if kind not in TIMED or about.is_rate != (kind == "rate"):
                continue
            if kind == "time" and "week" in words(column.header):
                continue  # "Due week" is a week of the year.
            if field == "start" and layout.describes:
                continue  # "Planned start" is a row's own, not the plan's.
            if is_unit_alone:
                certainty = Certainty.STAND_IN
            elif distance > 1 or about.unit is None:
                certainty = max(certainty, Certainty.USUAL)
            yield Meaning(certainty, rank + distance * 10**6, field)


def _is_plausible(meaning: Meaning, column: Column, sample: Sequence[Line], layout: Layout) -> bool:
    kind = layout.fields[meaning.field].kind
    if kind != "routing" and meaning.certainty == Certainty.SURE:
        return True
    cells = [text for line in sample if (text := as_text(line.at(column.position)))]
    if kind == "routing":
        return not cells or any(cell.lower() in _ROUTINGS for cell in cells)
    if kind == "unit":
        return bool(cells) and all(c.casefold() in UNITS.keys() - {"m"} for c in cells)
    if kind not in (*TIMED, "number") or not cells:
        return True
    if meaning.field == "sequence" and key(column.header) == "order":
        # Beside a job column, "Order" may as well be the customer's.
        return len(set(cells)) > 1 and all(re.fullmatch("[0-9]{1,2}", cell) for cell in cells)
    figures = r"[-+.,$€£ ]*[0-9]" if kind in ("number", "rate") else r".*[0-9]"
    return any(re.match(figures, cell) for cell in cells)


def _may_stand_in(
    field: str, holder: str | None, columns: Mapping[str, Column], layout: Layout
) -> bool:
    is_lacking = any(field in group and not columns.keys() & group for group in layout.required)
    return is_lacking and not any(holder in group for group in layout.required)


def _sap_units(columns: Mapping[str, Column], by_key: Mapping[str, Column]) -> dict[str, Column]:
    """Whichever of VGW01 to VGW06 is mapped to a time brings its own unit column."""
    units = {}
    for field in ("setup_time", "duration", "per_unit"):
        unit = "setup_unit" if field == "setup_time" else "duration_unit"
        value = _SAP_VALUE.fullmatch(key(columns[field].header)) if field in columns else None
        if value and unit not in columns and f"vge{value[1]}" in by_key:
            units[unit] = by_key[f"vge{value[1]}"]
    return units
