"""Tells what kind of file each one is, and hands it to its reader."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from shoploom.app.importing.benchmarks import (
    BENCHMARK_FORMATS,
    looks_like_benchmark,
    read_benchmark,
)
from shoploom.app.importing.draft import Draft, File, quoted, refusal
from shoploom.app.importing.foreign_json import foreign_sheets
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.strangers import (
    refuse_binary_stranger,
    refuse_exported_schedule,
    refuse_text_stranger,
)
from shoploom.app.importing.tables import read_tables
from shoploom.app.importing.tables.grids.delimited import (
    is_bare_matrix,
    looks_like_table,
    read_delimited,
)
from shoploom.app.importing.tables.grids.sheet import Sheet, check_cell_count
from shoploom.app.importing.tables.grids.workbook import is_workbook, read_workbook
from shoploom.app.importing.text import decode
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json

MOST_FILES = 20
_SUFFIXES = {
    ".json": "json",
    ".jsp": "jsp",
    ".jss": "jsp",
    ".fjs": "fjs",
    ".fjsp": "fjs",
    ".csv": "csv",
    ".tsv": "tsv",
}
_JSON_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_COUNTS_WITH_COMMAS = re.compile(r"\s*[0-9]+[,;][0-9]+[,;]*\n[-0-9.,;\s]*")


@collector_paused()
def read_draft(files: Sequence[File], options: ImportOptions, limits: Limits) -> Draft:
    """The files as one problem that is not validated yet."""
    if sum(len(file.content) for file in files) > limits.body_bytes:
        raise refusal(f"The file is past the limit of {limits.body_bytes:,} bytes.")
    if len(files) > MOST_FILES:
        raise refusal(f"At most {MOST_FILES} files can be read together.")
    warnings: list[str] = []
    if len(files) == 1:
        read = _read(files[0], options, limits, warnings)
    else:
        read = _read_together(files, options, limits, warnings)
    draft = read if isinstance(read, Draft) else read_tables(read, options, limits)
    draft.warnings[:0] = warnings
    _set_clock(draft, options)
    return draft


def _read_together(
    files: Sequence[File], options: ImportOptions, limits: Limits, warnings: list[str]
) -> list[Sheet]:
    sheets: list[Sheet] = []
    for number, file in enumerate(files, 1):
        name, own_warnings = file.name or f"no. {number}", list[str]()
        try:
            read = _read(file, options, limits, own_warnings)
        except InvalidInput as error:
            faults = (Fault(f.pointer, f"File {quoted(name)}: {f.message}") for f in error.faults)
            raise InvalidInput(faults) from None
        if isinstance(read, Draft):
            raise refusal(
                f"File {quoted(name)} is a whole problem. Only tables can be read together."
            )
        warnings += [f"File {quoted(name)}: {warning}" for warning in own_warnings]
        for sheet in read:
            sheet.file = name
        sheets += read
        check_cell_count(sum(len(line.cells) for sheet in sheets for line in sheet.lines), limits)
    return sheets


def _read(
    file: File, options: ImportOptions, limits: Limits, warnings: list[str]
) -> Draft | list[Sheet]:
    if is_workbook(file.content):
        refuse_exported_schedule(sheets := read_workbook(file.content, limits))
        return sheets
    refuse_binary_stranger(file.content)
    text = decode(file.content, options.encoding, warnings)
    if not text.strip():
        raise refusal("The file is empty.")
    file_format = _detect(text, file.name, options)
    if file_format == "json":
        return _read_json(text, limits, warnings)
    if file_format == "xlsx":
        raise refusal("The file is text, not an xlsx workbook. Leave out the option format.")
    if file_format not in (*BENCHMARK_FORMATS, "benchmark"):
        return [read_delimited(text, options, limits)]
    if _COUNTS_WITH_COMMAS.fullmatch(text):
        text = re.sub("[,;]", " ", text)
    return read_benchmark(text, file_format, limits, options.instance, file.name or "")


def _detect(text: str, filename: str | None, options: ImportOptions) -> str:
    if options.format not in ("auto", "flow", "open", "flexible"):
        return options.format
    if _JSON_OPENING.match(text):
        return "json"
    refuse_text_stranger(text)
    named = _SUFFIXES.get(PurePath(filename or "").suffix.lower())
    if named and named not in ("csv", "tsv") and options.format == "auto":
        return named
    if is_bare_matrix(text):
        return "table"
    # Tab-separated rows of numbered jobs and machines look like a benchmark, but for their header.
    if _COUNTS_WITH_COMMAS.fullmatch(text) or (
        looks_like_benchmark(text) and not looks_like_table(text, options)
    ):
        return "benchmark" if options.format == "auto" else options.format
    return "table"


def _read_json(text: str, limits: Limits, warnings: list[str]) -> Draft | list[Sheet]:
    document = load_json(text.encode(), limits)
    if isinstance(document, dict) and "problem" in document:
        # What an import answered can be solved as it stands.
        for remark in ("warnings", "columns"):
            document.pop(remark, None)
        return Draft(document.pop("problem"), settings=document)
    if (sheets := foreign_sheets(document, limits)) is None:
        return Draft(document)
    warnings.append("The JSON is not a Shoploom problem. Its lists were read as tables.")
    return sheets


def _set_clock(draft: Draft, options: ImportOptions) -> None:
    if not isinstance(draft.problem, dict):
        return
    clock = options.clock_fields()
    for name, value in clock.items():
        if draft.problem.pop(name, None) not in (None, value):
            draft.warnings.append(f"The option {name} replaces the file's own {name}.")
    draft.problem = clock | draft.problem
