import io
import zipfile

import openpyxl
import pytest

from shoploom.app.importing import File, ImportOptions, import_files, import_problem
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits

START = "2027-03-01T06:00"


def load(content, filename=None, limits=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return import_problem(
        content, filename=filename, options=ImportOptions(**options), limits=limits or Limits()
    )


def load_files(files, **options):
    """`files` gives each one's text or bytes by its name."""
    sent = [File(c.encode() if isinstance(c, str) else c, name) for name, c in files.items()]
    return import_files(sent, ImportOptions(**options), Limits())


def refusal(content, **options):
    with pytest.raises(InvalidInput) as caught:
        load(content, **options)
    return "\n".join(fault.message for fault in caught.value.faults)


def warnings(content, **options):
    return "\n".join(load(content, **options).warnings)


def routes(imported):
    """Each job's operations, as lists of (machine or work centre, duration)."""
    return {
        job["id"]: [
            [(o.get("machine") or o["work_center"], o.get("duration")) for o in step["options"]]
            for step in job["operations"]
        ]
        for job in imported.problem["jobs"]
    }


def told(imported):
    """Each job as text: `>` is "then", `/` is "or", and `2+3q` is 2 and 3 for each piece."""

    def option(o):
        per_unit = [f"{o['per_unit']:g}q"] if "per_unit" in o else []
        duration = [f"{o['duration']:g}"] if "duration" in o else []
        return f"{o.get('machine') or o['work_center']} {'+'.join(duration + per_unit)}"

    return {
        job["id"]: " > ".join(" / ".join(map(option, s["options"])) for s in job["operations"])
        for job in imported.problem["jobs"]
    }


def field(imported, name):
    return [job.get(name) for job in imported.problem["jobs"]]


def xlsx(formats=None, **sheets):
    """`formats` gives number formats by cell, on the first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        book.worksheets[0][cell].number_format = number_format
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def repacked(workbook, change):
    """The workbook with `change(name, content)` applied to each of its parts."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return content.getvalue()
