"""Reads back a schedule's rows: our JSON, CSV or workbook, perhaps edited by hand."""

from typing import Any

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.delimited import read_delimited
from shoploom.app.importing.tables.header import find_header
from shoploom.app.importing.tables.layouts import SCHEDULE
from shoploom.app.importing.tables.table import Remarks, Table
from shoploom.app.importing.tables.values import ValueReader
from shoploom.app.importing.tables.workbook import is_workbook, read_workbook
from shoploom.app.importing.text import decode
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json


def read_rows(content: bytes, options: ImportOptions, limits: Limits) -> Any:
    """The `operations` of a schedule, not validated yet."""
    if is_workbook(content):
        sheets = read_workbook(content, limits)
        sheets = [sheet for sheet in sheets if sheet.name == "Operations"] or sheets
    elif (text := decode(content, options.encoding, [])).lstrip().startswith(("{", "[")):
        document = load_json(text.encode(), limits)
        if isinstance(document, dict) and "operations" not in document:
            raise refusal("The schedule has no `operations`. The problem comes first, then it.")
        return document["operations"] if isinstance(document, dict) else document
    else:
        sheets = [read_delimited(text, options, limits)]
    table = Table(find_header(sheets, [SCHEDULE], {}), Remarks())
    reader = ValueReader([table], options)
    for record in table.records:
        reader.read(record)
    table.remarks.raise_faults()
    return [record.values for record in table.records]
