"""A wide table, and the long one that it is unfolded into."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells.quantities import looks_like_number
from shoploom.app.importing.tables.columns.choices import unit_named
from shoploom.app.importing.tables.columns.fields import OPERATIONS
from shoploom.app.importing.tables.columns.header import HEADER_WITHIN
from shoploom.app.importing.tables.columns.layout import Certainty
from shoploom.app.importing.tables.columns.matching import MOST_COLUMNS
from shoploom.app.importing.tables.columns.words import wording
from shoploom.app.importing.tables.grids.sheet import (
    Cell,
    Line,
    Sheet,
    as_text,
    check_cell_count,
    key,
)
from shoploom.app.importing.tables.table import TOTAL
from shoploom.schemas.limits import Limits

Option = tuple[str, dict[str, Cell]]
"""The header of the column that it comes from, and its cells by the long table's headers."""


class Unfolded(NamedTuple):
    sheet: Sheet
    sources: Sequence[Sheet]
    reading: str
    """The warning that says how the table was read."""


@dataclass
class Grid:
    sheet: Sheet
    top: Line
    body: list[Line]
    options: ImportOptions
    limits: Limits

    @classmethod
    def of(cls, sheet: Sheet, options: ImportOptions, limits: Limits) -> "Grid | None":
        """Its header is the first line that is about as wide as any."""
        widths = [len(line.cells) - line.cells.count("") for line in sheet.lines[:HEADER_WITHIN]]
        at = next((at for at, n in enumerate(widths) if n >= max(2, max(widths) - 1)), None)
        if at is None or at + 1 == len(sheet.lines):
            return None
        top, *body = _labels_first(sheet.lines[at:])
        return cls(sheet, top, body, options, limits)

    @cached_property
    def titles(self) -> list[str]:
        if len(self.top.cells) > MOST_COLUMNS:
            raise refusal(f"A wide table is past the limit of {MOST_COLUMNS:,} columns.")
        return [as_text(cell) for cell in self.top.cells]

    @property
    def where(self) -> str:
        return f"The {self.sheet.title}" if self.sheet.title else "The table"

    @cached_property
    def rows(self) -> list[Line]:
        """Without totals, ruled lines and footers."""
        return [line for line in self.body if _is_data(line)]

    def column(self, position: int) -> list[Cell]:
        return [cell for line in self.rows if (cell := line.at(position)) != ""]

    def field_at(self, position: int) -> str | None:
        title = key(as_text(self.top.at(position)))
        mapped = (field for field, name in self.options.mapping.items() if key(name) == title != "")
        return next(mapped, None) or OPERATIONS.field_of(title)

    def position_of(self, *fields: str) -> int | None:
        return next((at for at in range(len(self.top.cells)) if self.field_at(at) in fields), None)

    def unit_of(self, title: str) -> str:
        given = (unit for name, unit in self.options.units.items() if key(name) == key(title))
        unit = next(given, None)
        if unit is not None:
            return unit_named(unit)
        return (wording(title).unit or "") if len(title) > 1 else ""

    def unfold(
        self, taken: Iterable[int], options_of: Callable[[Line], list[Option]], label: str = "job"
    ) -> Sheet:
        """The columns that are not `taken` are repeated on each of a line's options."""
        titles, taken = list(self.titles), set(taken)
        kept = [at for at in range(len(titles)) if at not in taken]
        if 0 in kept and not self._names_its_jobs(kept):
            titles[0] = label
        found, count = [], 0
        for line in self.body:
            found.append((line, options_of(line) if _is_data(line) else []))
            if (count := count + len(found[-1][1])) > self.limits.options:
                raise refusal(f"The file is past the limit of {self.limits.options:,} options.")
        check_cell_count(count * len(kept), self.limits)
        cells = (cells for _, options in found for _, cells in options)
        added = list(dict.fromkeys(name for one in cells for name in one if one[name] != ""))
        lines = [line for line in self.sheet.lines if line.number < self.top.number]
        lines.append(Line(self.top.number, [*(titles[at] for at in kept), *added]))
        for line, options in found:
            carried = [line.at(at) for at in kept]
            surplus = line.cells[len(titles) :]
            for source, own in options or [("", {})]:
                row = [*carried, *(own.get(name, "") for name in added), *surplus]
                lines.append(Line(line.number, row, source or None))
        return replace(self.sheet, lines=lines)

    def _names_its_jobs(self, kept: list[int]) -> bool:
        titles = self.titles
        meant = (OPERATIONS.field_of(key(titles[at]), Certainty.STAND_IN) for at in kept)
        return "job" in meant or self.position_of("job") is not None


def _labels_first(lines: list[Line]) -> list[Line]:
    """Without empty columns at the left, and with the column that names the rows in front."""
    top, first_row = lines[:2]
    margin = min(next(at for at, cell in enumerate(line.cells) if cell != "") for line in lines)

    def names_rows(at: int) -> bool:
        title, cell = as_text(top.at(at)), first_row.at(at)
        if cell == "" or re.search("[0-9]", title):
            return False
        return not title or not looks_like_number(cell) or OPERATIONS.field_of(key(title)) == "job"

    is_numbered = re.search("[0-9]", as_text(top.at(margin)))
    at = next(filter(names_rows, range(margin, len(top.cells)) if is_numbered else ()), margin)
    if at == 0:
        return lines
    return [
        Line(
            line.number,
            [line.at(at), *(line.at(k) for k in range(margin, at)), *line.cells[at + 1 :]],
        )
        for line in lines
    ]


def _is_data(line: Line) -> bool:
    label = as_text(line.cells[0]).rstrip(":")
    return len(line.cells) - line.cells.count("") > 1 and not TOTAL.fullmatch(label)
