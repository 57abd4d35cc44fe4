"""Writes sheets in which the user's text stays text, and which print well."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from textwrap import wrap
from typing import Any

import xlsxwriter

_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\x7f\ufffe\uffff]|^'|'$")
_LONGEST_SHEET_NAME = 31
_FIRST_EXCEL_YEAR = 1901
_WIDEST_COLUMN = 36
_WIDEST_BRIEF_COLUMN = 22
_LONGEST_TITLE = 80
_A4 = 9
_FIGURES = {"align": "right", "indent": 1}
_LINE_HEIGHT = 15
_KINDS: dict[str, dict[str, Any]] = {
    "text": {"num_format": "@"},
    "number": _FIGURES,
    "share": {**_FIGURES, "num_format": "0%"},
    "rounded": {**_FIGURES, "num_format": "0.00"},
    "brief": _FIGURES,
    "brief day": {"num_format": "ddd d mmm", "align": "left"},
    "brief moment": {"num_format": "ddd d mmm hh:mm", "align": "left"},
    "day": {"num_format": "ddd yyyy-mm-dd", "align": "left"},
    "moment": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
}
_STYLES = {
    "": {},
    "late": {"font_color": "#B91C1C", "bold": True},
    "past": {"font_color": "#64748B", "italic": True},
}


class Book:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._heading = book.add_format(
            {"bold": True, "bg_color": "#E2E8F0", "bottom": 1, "text_wrap": True, "valign": "top"}
        )
        ruled = {"bottom": 1, "bottom_color": "#CBD5E1", "valign": "top", "text_wrap": True}
        self._formats = {
            (kind, style): book.add_format({**ruled, **shape, **look})
            for kind, shape in _KINDS.items()
            for style, look in _STYLES.items()
        }
        self.as_text = book.add_format(_KINDS["text"])

    def sheet(
        self,
        name: str,
        headings: Sequence[str],
        sample: Sequence[Sequence[Any]],
        *,
        title: str = "",
        is_brief: bool = False,
        hidden: Sequence[str] = (),
    ) -> Any:
        """With its headings; `sample` is rows by which the columns get their widths.

        A brief one is for paper: it has narrow columns, and dates without their year.
        """
        sheet = self._book.add_worksheet(name)
        most, heights = _WIDEST_BRIEF_COLUMN if is_brief else _WIDEST_COLUMN, Counter[int]()
        for at, heading in enumerate(headings):
            _write_text(sheet, 0, at, heading, self._heading)
            words = (len(word) + 1 for word in heading.split())
            width = min(
                max([*words, *(_width(row[at], is_brief) for row in sample[:200]), 4]), most
            )
            # Generous, since the viewer may lack the font and take a wider one.
            sheet.set_column(at, at, 1.15 * width + 2.5)
            for number, cell in enumerate([heading, *(row[at] for row in sample)]):
                if isinstance(cell, str) and len(cell) > width and heading not in hidden:
                    lines = sum(len(wrap(line, width)) for line in cell[:1000].split("\n"))
                    heights[number] = max(heights[number], lines)
            if heading in hidden:
                sheet.set_column(at, at, options={"hidden": True})
        for number, lines in heights.items():
            sheet.set_row(number, _LINE_HEIGHT * lines)
        sheet.freeze_panes(1, 0)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.8, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        shown = "".join(filter(str.isprintable, title[:_LONGEST_TITLE])).replace("&", "&&")
        sheet.set_header(f"&L&B{shown}")
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def write(
        self, sheet: Any, row: int, column: int, value: Any, style: str = "", kind: str = "number"
    ) -> None:
        """`kind` is number, rounded, share, or brief for dates without their year."""
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, self._formats["number", style])
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, self._formats[kind, style])
        elif isinstance(value, date) and value.year >= _FIRST_EXCEL_YEAR:
            kind = "brief " * (kind == "brief") + (
                "moment" if isinstance(value, datetime) else "day"
            )
            sheet.write_datetime(row, column, value, self._formats[kind, style])
        elif value:
            _write_text(sheet, row, column, str(value), self._formats["text", style])
        else:
            sheet.write_blank(row, column, None, self._formats["number", style])


@contextmanager
def new_book(content: io.BytesIO) -> Iterator[Book]:
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        yield Book(book)


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    if text.startswith("<r>"):
        # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, "<", "r", text[2:], look)
    else:
        sheet.write_string(row, column, text, look)


def _width(value: Any, is_brief: bool) -> int:
    if isinstance(value, date):
        return (20 if isinstance(value, datetime) else 14) - 4 * is_brief
    if isinstance(value, float):
        return min(len(f"{value:.2f}") + 1, 14)
    return max(map(len, str("" if value is None else value).split("\n")))


class SheetNames:
    """Excel wants them short, free of some signs, and different in more than case."""

    def __init__(self, reserved: Sequence[str]) -> None:
        self._taken = {name.casefold() for name in (*reserved, "History")}
        self._count = 0

    def new(self, wish: str) -> str:
        self._count += 1
        name, number = _shortened(wish, ""), self._count
        while name.casefold() in self._taken:
            name, number = _shortened(wish, f" ({number})"), number + 1
        self._taken.add(name.casefold())
        return name


def _shortened(name: str, ending: str) -> str:
    units = name.encode("utf-16-le")[: 2 * (_LONGEST_SHEET_NAME - len(ending))]
    return _NOT_IN_SHEET_NAMES.sub("_", units.decode("utf-16-le", "ignore") + ending)
