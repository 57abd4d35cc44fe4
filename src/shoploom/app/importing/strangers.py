"""Files that cannot be read, told by their looks, so that the refusal can say what they are."""

import re

from shoploom.app.importing.draft import refusal
from shoploom.app.importing.tables.grids.sheet import Sheet

_TABLE = "Export the orders and their operations as xlsx or CSV."
_REWRITE = "Write it as a problem in JSON, or as a table."
_BINARY = (
    (b"%PDF", f"a PDF document. {_TABLE}"),
    (b"\x1f\x8b", "compressed with gzip. Unpack it first."),
    (b"\x89PNG", f"a picture. {_TABLE}"),
    (b"\xff\xd8\xff", f"a picture. {_TABLE}"),
    (b"PAR1\x15", f"in Parquet. {_TABLE}"),
    (b"SQLite format", f"a database. {_TABLE}"),
)
_TEXTS = (
    (
        r"\A\s*<(\?xml|!doctype|html|table)",
        "XML or a web page. Open it in a spreadsheet and save it as xlsx.",
    ),
    (
        r"^PRECEDENCE RELATIONS:",
        f"a project in PSPLIB's format, with resources and no machines. {_REWRITE}",
    ),
    (r"^\s*\w+\s*=\s*(\[|array[12]d)", f"the data of a MiniZinc or OPL model. {_REWRITE}"),
    (r"^param\s+\w+.*:=", f"the data of an AMPL model. {_REWRITE}"),
)
_HEAD = 5000


def refuse_binary_stranger(content: bytes) -> None:
    for signature, what in _BINARY:
        if content.startswith(signature):
            raise refusal(f"The file is neither text nor a workbook: it seems to be {what}")


def refuse_exported_schedule(sheets: list[Sheet]) -> None:
    headings = {sheet.name: sheet.lines[0].cells for sheet in sheets if sheet.lines}
    if "Summary" in headings and "Dispatch list" in headings.get("Machines", ()):
        raise refusal(
            "The workbook is a schedule that Shoploom wrote, not a problem. The solve's problem "
            "can be exported as a workbook of its own."
        )


def refuse_text_stranger(text: str) -> None:
    for pattern, what in _TEXTS:
        if re.search(pattern, text[:_HEAD], re.IGNORECASE | re.MULTILINE):
            raise refusal(f"The file seems to be {what}")
