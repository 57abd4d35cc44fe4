"""xlsx workbooks, read by calamine once a survey has shown that they are safe to open."""

import io
import zipfile
import zlib
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.tables.grids.sheet import Cell, Line, Sheet, trimmed, unquoted
from shoploom.app.importing.tables.grids.workbook_survey import Corrections, survey
from shoploom.schemas.limits import Limits

_ZIP_SIGNATURE = b"PK\x03\x04"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, CalamineError),
    *(ArithmeticError, EOFError, LookupError, OSError, RuntimeError, ValueError),
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def read_workbook(content: bytes, limits: Limits) -> list[Sheet]:
    if content.startswith(_OLE_SIGNATURE):
        raise refusal("This is an old .xls workbook, or one with a password. Save it as xlsx.")
    try:
        plain = _unpacked(content, limits)
        with zipfile.ZipFile(plain) as archive:
            corrections = survey(archive, limits)
        plain.seek(0)
        return _sheets(CalamineWorkbook.from_filelike(plain), corrections)
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise refusal("The workbook is damaged. Open it and save it as xlsx again.") from None
        raise


def _unpacked(content: bytes, limits: Limits) -> io.BytesIO:
    """The XML parts in a fresh archive, so that calamine sees just the bytes that we counted."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(plain, "w") as target:
        parts = {part.filename.lower(): part for part in source.infolist()}
        if sum(part.file_size for part in parts.values()) > limits.body_bytes:
            raise refusal(
                f"Unpacked, the workbook passes the limit of {limits.body_bytes:,} bytes."
            )
        if "xl/workbook.xml" not in parts:
            raise refusal("The file is an archive but no xlsx workbook. Save it as xlsx or CSV.")
        for name, part in parts.items():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(name)
            if name.endswith((".xml", ".rels")):
                with source.open(part) as stream:
                    target.writestr(part.filename, stream.read(part.file_size))
    return plain


def _sheets(workbook: CalamineWorkbook, corrections: dict[str, Corrections]) -> list[Sheet]:
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            grid = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            lines = _lines(grid, corrections[about.name])
            sheets.append(
                Sheet(lines, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
            )
    return sheets


def _lines(grid: list[list[Cell]], corrections: Corrections) -> list[Line]:
    for (row, column), correct in corrections.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = correct(grid[row][column])
    rows = ([unquoted(trimmed(cell)) for cell in row] for row in grid)
    lines = (Line(number, cells) for number, cells in enumerate(rows, 1))
    return [line for line in lines if line.cells.count("") < len(line.cells)]
