"""Reads back a schedule: our JSON, CSV or workbook, perhaps edited by hand."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from pydantic import BaseModel

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells.values import ValueReader
from shoploom.app.importing.tables.columns.diagnosis import require_columns
from shoploom.app.importing.tables.columns.header import best_header
from shoploom.app.importing.tables.columns.layout import Field, Layout
from shoploom.app.importing.tables.grids.delimited import read_delimited
from shoploom.app.importing.tables.grids.sheet import Sheet
from shoploom.app.importing.tables.grids.workbook import is_workbook, read_workbook
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.app.importing.tables.table import Table
from shoploom.app.importing.text import decode
from shoploom.schemas.base import Amount, Id
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json
from shoploom.schemas.revision import LostWork

EXACT_TIMES = "Exact times"
ROW_TIMES = ("setup_start", "start", "end")
_STEP = dict.fromkeys(("job", "operation"), Field("id"))
_ROWS = Layout(
    "schedule",
    {
        **_STEP,
        "machine": Field("id"),
        **dict.fromkeys(ROW_TIMES, Field("time")),
        "exact_times": Field("text"),
        **{"option": Field("number"), "batch": Field("id", "load"), "state": Field("text")},
    },
    (("job",), ("operation",), ("machine",), ("start",), ("end",)),
)
_UNSCHEDULED = Layout("unscheduled", _STEP, (("job",), ("operation",)))


class _Step(BaseModel):
    job: Id
    operation: Id


class Standing(BaseModel):
    """What a revision says beside its rows that bears on how they are judged."""

    now: Amount | None = None
    unscheduled: list[_Step] | None = None
    released_pins: list[_Step] | None = None
    exceeded_waits: list[_Step] | None = None
    lost_work: list[LostWork] | None = None


def read_schedule(content: bytes, options: ImportOptions, limits: Limits) -> dict[str, Any]:
    """A document with `operations`, not validated yet. From a table it has `unscheduled` too."""
    if is_workbook(content):
        sheets = read_workbook(content, limits)
    elif (text := decode(content, options.encoding, [])).lstrip().startswith(("{", "[")):
        document = load_json(text.encode(), limits)
        if isinstance(document, dict) and "operations" not in document:
            raise refusal("The schedule has no `operations`. The problem comes first, then it.")
        return document if isinstance(document, dict) else {"operations": document}
    else:
        sheets = [read_delimited(text, options, limits)]
    rows = _rows(
        [sheet for sheet in sheets if sheet.name == "Operations"] or sheets, _ROWS, options
    )
    unscheduled = [row for row in rows if row.get("state") == "unscheduled"]
    if listed := [sheet for sheet in sheets if sheet.name == "Unscheduled"]:
        unscheduled += _rows(listed, _UNSCHEDULED, options)
    operations = [row for row in rows if row.get("state") != "unscheduled"]
    return {"operations": operations, "unscheduled": unscheduled}


def _rows(sheets: list[Sheet], layout: Layout, options: ImportOptions) -> list[dict[str, Any]]:
    table = Table(require_columns(best_header(sheets, [layout], {}), {}), Remarks())
    reader = ValueReader([table], options)
    for record in table.records:
        reader.read(record)
    table.remarks.raise_faults()
    return [_with_exact_times(record.values) for record in table.records]


def _with_exact_times(row: dict[str, Any]) -> dict[str, Any]:
    """Our workbook's hidden times stand for those of its cells that no one has changed."""
    for field, exact in zip(ROW_TIMES, row.pop("exact_times", "").split(), strict=False):
        with suppress(KeyError, TypeError, ValueError):
            local = datetime.fromisoformat(exact).replace(tzinfo=None)
            if abs(local - datetime.fromisoformat(row[field])) < timedelta(seconds=1):
                row[field] = exact
    return row
