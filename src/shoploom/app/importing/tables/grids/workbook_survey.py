"""A pass over a workbook's XML for what calamine neither limits nor reports.

It allocates the whole rectangle around a sheet's cells and copies a shared text into each cell
that uses it, so a small file can fill the memory. It also gives errors and formulas that were never
calculated as empty cells, and drops the formats that make 7 read "007".
"""

import re
import zipfile
from collections.abc import Callable
from datetime import date, datetime, time
from functools import partial
from xml.parsers import expat

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.tables.grids.sheet import Cell, as_text, check_cell_count
from shoploom.schemas.limits import Limits

Corrections = dict[tuple[int, int], Callable[[Cell], Cell]]
"""By row and column, from 0: what turns calamine's value into the one that the user sees."""

UNCALCULATED = "#UNCALCULATED!"
_INDEX_PARTS = (
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
    "xl/sharedstrings.xml",
)
_SHEETS_BESIDE_MACHINES = 100
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([1-9][0-9]{0,6})")
_DATE_AND_TIME_FORMAT = {"22": "m/d/yy h:mm"}
_LITERALS = re.compile(r'"[^"]{0,255}"|\[[^]]{0,255}]|\\.')


def survey(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Corrections]:
    """The corrections for each sheet, by its name. Refuses a workbook that is past a limit."""
    index = _Index()
    parts = {name.lower(): name for name in archive.namelist()}
    for name in _INDEX_PARTS:
        if name in parts:
            index.parse(archive.read(parts[name]))
    if len(index.sheets) > limits.machines + _SHEETS_BESIDE_MACHINES:
        raise refusal("The workbook has more sheets than the limit on machines allows.")
    check_cell_count(index.announced_texts, limits)
    styles = [_correction(index.formats.get(number, "")) for number in index.styles]
    corrections, cells, size = {}, 0, 0
    for name, relation in index.sheets:
        target = index.targets[relation].lstrip("/").lower()
        part = archive.read(parts[target if target.startswith("xl/") else f"xl/{target}"])
        sheet = _SheetSurvey(index.text_lengths, styles)
        sheet.parse(part)
        cells += sheet.height * (sheet.width + 3)
        size += max(len(part), sheet.shared_text)
        check_cell_count(cells, limits)
        if size > limits.body_bytes:
            raise refusal(f"Unpacked, the cells pass the limit of {limits.body_bytes:,} bytes.")
        corrections[name] = sheet.corrections
    return corrections


def _correction(number_format: str) -> Callable[[Cell], Cell] | None:
    if re.fullmatch("0{2,30}", number_format):
        return partial(_padded, len(number_format))
    return _with_time if "h" in _LITERALS.sub("", number_format[:255]).lower() else None


def _padded(width: int, cell: Cell) -> Cell:
    return as_text(cell).zfill(width) if isinstance(cell, float) and cell.is_integer() else cell


def _with_time(cell: Cell) -> Cell:
    return datetime.combine(cell, time()) if type(cell) is date else cell


def _replaced(text: str, _: Cell) -> Cell:
    return text


class _Reader:
    def parse(self, part: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.StartElementHandler = lambda tag, found: self.start(tag.rpartition(":")[2], found)
        parser.EndElementHandler = lambda tag: self.end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = self.text
        parser.Parse(part, True)

    def _refuse_entities(self, *_: object) -> None:
        raise expat.ExpatError("a workbook has no document type")

    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    def end(self, tag: str) -> None: ...

    def text(self, text: str) -> None: ...


class _Index(_Reader):
    """The parts that sheets refer to: their names, shared texts and number formats."""

    def __init__(self) -> None:
        self.sheets: list[tuple[str, str]] = []
        self.targets: dict[str, str] = {}
        self.formats = dict(_DATE_AND_TIME_FORMAT)
        self.styles: list[str] = []
        self.text_lengths: list[int] = []
        self.announced_texts = 0
        self._inside = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        match tag:
            case "si":
                self.text_lengths.append(0)
                self._inside = tag
            case "sst":
                self.announced_texts += int(attributes.get("uniqueCount", "0").lstrip("-"))
            case "sheet":
                relations = [value for name, value in attributes.items() if name.endswith(":id")]
                self.sheets.append((attributes["name"], relations[-1]))
            case "Relationship":
                self.targets[attributes["Id"]] = attributes["Target"]
            case "cellXfs" | "numFmts":
                self._inside = tag
            case "numFmt" if self._inside == "numFmts":
                self.formats[attributes["numFmtId"]] = attributes["formatCode"]
            case "xf" if self._inside == "cellXfs":
                self.styles.append(attributes.get("numFmtId", "0"))

    def end(self, tag: str) -> None:
        if tag == self._inside:
            self._inside = ""

    def text(self, text: str) -> None:
        if self._inside == "si":
            self.text_lengths[-1] += len(text)


class _SheetSurvey(_Reader):
    def __init__(
        self, text_lengths: list[int], styles: list[Callable[[Cell], Cell] | None]
    ) -> None:
        self.height = self.width = self.shared_text = 0
        self.corrections: Corrections = {}
        self._text_lengths, self._styles = text_lengths, styles
        self._row = self._column = self._depth = 0
        self._cell: dict[str, str] = {}
        self._children: set[str] = set()
        self._value = self._tag = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        if tag == "c":
            self._cell, self._children, self._value = attributes, set(), ""
            self._move_to(attributes.get("r"))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        else:
            self._children.add(tag)

    def _move_to(self, reference: str | None) -> None:
        if reference is None:
            self._column += 1
            return
        if (found := _REFERENCE.fullmatch(reference)) is None:
            raise ValueError(reference)
        self._row, self._column = int(found[2]), 0
        for letter in found[1].upper():
            self._column = 26 * self._column + ord(letter) - ord("A") + 1

    def text(self, text: str) -> None:
        if self._tag == "v":
            self._value += text.strip()

    def end(self, tag: str) -> None:
        if tag != "c" or not self._children:
            return
        self.height, self.width = max(self.height, self._row), max(self.width, self._column)
        kind, place = self._cell.get("t"), (self._row - 1, self._column - 1)
        style = int(self._cell.get("s", 0))
        if kind == "s" and self._value:
            self.shared_text += self._text_lengths[int(self._value)]
        elif kind == "e":
            self.corrections[place] = partial(_replaced, self._value)
        elif "f" in self._children and not self._value and kind != "str":
            self.corrections[place] = partial(_replaced, UNCALCULATED)
        elif style < len(self._styles) and (correct := self._styles[style]):
            self.corrections[place] = correct
