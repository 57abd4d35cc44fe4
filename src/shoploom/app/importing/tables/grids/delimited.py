"""CSV and its kin, whatever the separator."""

import csv
import io
import re
from collections.abc import Iterator

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.columns.header import HEADER_WITHIN, count_known_names
from shoploom.app.importing.tables.grids.sheet import Line, Sheet, check_cell_count, trimmed
from shoploom.schemas.limits import Limits

_DELIMITERS = ",;\t|"
_DECLARATION = re.compile(r'\A"?sep=([^\w"\n])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_TABBED_HEADER = re.compile(r"[^\t\n]{0,60}(\t[^\W\d][^\t\n]{0,60}[0-9]){2}")
_HEAD_LENGTH = 100_000
_END = "\x00"
"""Decoded text never holds it. If it ends up inside a cell, a quote was left open."""


def read_delimited(text: str, options: ImportOptions, limits: Limits) -> Sheet:
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        head = text[:_HEAD_LENGTH]
        marks = _DELIMITERS if any(mark in head for mark in _DELIMITERS) else ", "
        delimiter = max(marks, key=lambda mark: _fit(head, mark, options))
        if delimiter == " " and not _is_even(head):
            delimiter = ","
    check_cell_count(text.count(delimiter) + 3 * text.count("\n"), limits)
    return Sheet(list(_lines(text, delimiter)), delimiter=delimiter)


def looks_like_table(text: str, options: ImportOptions) -> bool:
    """Whether a line near the top holds two headers that we know, or heads numbered columns."""
    if _TABBED_HEADER.match(text):
        return True
    return any(_fit(text[:_HEAD_LENGTH], mark, options)[0] > 1 for mark in _DELIMITERS)


def is_bare_matrix(text: str) -> bool:
    """Whether it is rows of numbers, all equally long, with no line of counts above them."""
    rows = [line.split() for line in text[:_HEAD_LENGTH].split("\n") if line.strip()]
    has_counts = rows and rows[0][0] in (str(len(rows) - 1), str((len(rows) - 1) // 2))
    is_numbers = re.fullmatch(r"[0-9.\s]*", text) is not None
    return (
        is_numbers
        and len(text) < _HEAD_LENGTH
        and not has_counts
        and len(rows[0]) > 2
        and _is_even(text)
    )


def _is_even(head: str) -> bool:
    """Spaces part the cells only if every line has as many words."""
    lines = [line for line in head.split("\n") if line.strip()][:HEADER_WITHIN]
    return len({len(line.split()) for line in lines}) == 1 and ":" not in lines[0]


def _fit(head: str, delimiter: str, options: ImportOptions) -> tuple[int, int]:
    """The right separator brings out known headers; decimal commas would outvote it otherwise."""
    rows = [line.split(delimiter)[:500] for line in head.split("\n") if line][:HEADER_WITHIN]
    known = max((count_known_names(row, options.mapping) for row in rows), default=0)
    return known, sum(len(row) > 1 for row in rows)


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if reader.line_num > number and _swallowed_rows(row, delimiter):
                break
            cells = [trimmed(cell) for cell in row]
            if any(cells):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise refusal(f"Row {number}: a cell is too long. Is a quote left open?") from None
    raise refusal(f'Row {number}: a quote (") opens a cell and is not closed on that row.')


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """A cell may hold line breaks, but hardly a further line as wide as the table."""
    width = max(len(row) - 1, 3)
    later_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(line == _END or line.count(delimiter) >= width for line in later_lines)
