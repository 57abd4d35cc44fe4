"""A grid of cells, as a text file or a workbook holds it."""

import json
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache
from pathlib import PurePath
from typing import NamedTuple

from shoploom.app.importing.draft import refusal
from shoploom.schemas.limits import Limits

Cell = str | float | bool | date | time | timedelta
"""An empty cell is the empty text."""

_CELLS_PER_OPERATION = 25
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
# Both are ways to make a spreadsheet keep a value as text.
_KEPT_AS_TEXT = re.compile(r"=\"([^\"]*)\"|'([-+=@0-9][^']*)")


class Verbatim(str):
    """Text that stood in quotes: it is never a blank, a list, a total or an error."""

    __slots__ = ()


class Line(NamedTuple):
    number: int
    """As the user's editor or spreadsheet shows it."""
    cells: list[Cell]
    source: str | None = None
    """The header of the column that this line was unfolded from, in a wide table."""

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass
class Sheet:
    lines: list[Line]
    """Only those that hold something."""
    name: str | None = None
    delimiter: str | None = None
    hidden: bool = False
    file: str | None = None
    """Only where several files are read together."""

    @property
    def title(self) -> str:
        """Such as "sheet 'Jobs'"; empty for a single text file."""
        file = f"file {self.file!r}" if self.file else ""
        sheet = f"sheet {self.name!r}" if self.name else ""
        return ", ".join(filter(None, (file, sheet)))

    def names(self) -> list[str]:
        """The keys of the sheet's name and its file's, which may tell what it holds."""
        stem = PurePath(self.file).stem if self.file else ""
        return [key(name) for name in (self.name, stem.strip("0123456789_- ")) if name]

    def place(self, row: int) -> str:
        return row_of(self.title) + f" {row}"


def row_of(title: str) -> str:
    return f"{title[0].upper()}{title[1:]}, row" if title else "Row"


def check_cell_count(count: int, limits: Limits) -> None:
    most = _CELLS_PER_OPERATION * max(limits.operations, 1000)
    if count > most:
        raise refusal(f"The file is past the limit of {most:,} cells, empty ones included.")


def trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str) or not cell:
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE).replace("\xa0", " "))
    cell = cell.strip()
    kept = _KEPT_AS_TEXT.fullmatch(cell) if cell.startswith(("=", "'")) else None
    return (kept[1] or kept[2] or "") if kept else cell


def unquoted(cell: Cell) -> Cell:
    """Text in double quotes, with JSON's escapes, is taken letter for letter."""
    if isinstance(cell, str) and len(cell) > 1 and cell[0] == cell[-1] == '"':
        with suppress(ValueError):
            return Verbatim(json.loads(cell).encode().decode())
    return cell


def is_blank(cell: Cell) -> bool:
    return cell == "" and not isinstance(cell, Verbatim)


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else repr(cell)
    return str(cell)


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def key(cell: Cell) -> str:
    """A name without its case, spaces and punctuation."""
    return _key(str(cell)[:200])


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
