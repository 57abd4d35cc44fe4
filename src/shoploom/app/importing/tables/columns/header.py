"""Finds a table's header row, and the layout that it has."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.tables.columns.layout import Layout, spellings
from shoploom.app.importing.tables.columns.matching import MOST_COLUMNS, Column, match_columns
from shoploom.app.importing.tables.columns.presets import PRESETS
from shoploom.app.importing.tables.grids.sheet import Cell, Line, Sheet, as_text, key

HEADER_WITHIN = 50
"""How many lines of titles may stand above the header."""
_SAMPLE_ROWS = 30


@dataclass
class Header:
    sheet: Sheet
    layout: Layout
    line: Line
    columns: dict[str, Column]
    """By field."""

    def missing(self) -> list[tuple[str, ...]]:
        return [group for group in self.layout.required if not self.columns.keys() & group]

    def titles(self) -> list[str]:
        return [as_text(cell) for cell in self.line.cells[:MOST_COLUMNS]]

    def unread(self) -> dict[int, str]:
        """The titles of the columns that hold no field, by position."""
        read = {column.position for column in self.columns.values()}
        return {at: title for at, title in enumerate(self.titles()) if title and at not in read}

    def body(self) -> list[Line]:
        return self.sheet.lines[self.sheet.lines.index(self.line) + 1 :]

    def texts(self, field: str) -> list[str]:
        """The cells of a field that are not empty."""
        if field not in self.columns:
            return []
        position = self.columns[field].position
        return [text for line in self.body() if (text := as_text(line.at(position)))]


@cache
def _known_names() -> frozenset[str]:
    return frozenset(n for layout in PRESETS.values() for n in layout.meanings if len(n) > 1)


def count_known_names(cells: Iterable[Cell], mapping: Mapping[str, str]) -> int:
    names = set(map(key, cells))
    return len(names & _known_names()) + len(names & {*map(key, [*mapping, *mapping.values()])})


def best_header(
    sheets: Sequence[Sheet], layouts: Sequence[Layout], wanted: Mapping[str, str]
) -> Header:
    """The line and layout that fit best; the first of equals. It may lack columns."""
    candidates = []
    for sheet in sheets:
        for at, line in enumerate(sheet.lines[:HEADER_WITHIN]):
            sample = sheet.lines[at + 1 : at + 1 + _SAMPLE_ROWS]
            for layout in layouts:
                telltales = _telltales(line, layout) if layout.is_erp and len(layouts) > 1 else None
                if telltales == 0:
                    continue
                header = Header(sheet, layout, line, match_columns(line, sample, layout, wanted))
                if telltales != 1 or _has_its_own_job_column(header, wanted):
                    candidates.append(header)
    if not candidates:
        raise refusal("The file is empty.")
    return max(candidates, key=_fit)


def _fit(header: Header) -> tuple[int, ...]:
    certain = sum(not column.is_stand_in for column in header.columns.values())
    # Where nothing is recognised, the header is most likely the line with the most words.
    worded = 0 if header.columns else sum(title[:1].isalpha() for title in header.titles())
    return -len(header.missing()), header.layout.is_erp, certain, worded


def _telltales(line: Line, layout: Layout) -> int:
    """Common words prove nothing: it takes headers that only this ERP writes."""
    pattern = re.compile(layout.telltales)
    return sum(bool(pattern.fullmatch(key(cell))) for cell in line.cells[:MOST_COLUMNS])


def _has_its_own_job_column(header: Header, wanted: Mapping[str, str]) -> bool:
    own, job = map(key, spellings(header.layout.headers["job"])), header.columns.get("job")
    return job is not None and ("job" in wanted or key(job.header) in own)
