"""Tells what kind of file this is, and hands it to its reader."""

import re
from pathlib import PurePath

from shoploom.app.importing.benchmarks import looks_like_benchmark, read_benchmark
from shoploom.app.importing.draft import Draft, refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables import read_tables
from shoploom.app.importing.tables.delimited import looks_like_table, read_delimited
from shoploom.app.importing.tables.workbook import is_workbook, read_workbook
from shoploom.app.importing.text import decode
from shoploom.schemas.bulk import collector_paused
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json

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


@collector_paused()
def read_draft(
    content: bytes, *, filename: str | None, options: ImportOptions, limits: Limits
) -> Draft:
    """The file as a problem that is not validated yet."""
    if len(content) > limits.body_bytes:
        raise refusal(f"The file is past the limit of {limits.body_bytes:,} bytes.")
    if is_workbook(content):
        draft = read_tables(read_workbook(content, limits), options, limits)
    else:
        warnings: list[str] = []
        text = decode(content, options.encoding, warnings)
        draft = _read_text(text, filename, options, limits)
        draft.warnings[:0] = warnings
    _set_clock(draft, options)
    return draft


def _read_text(text: str, filename: str | None, options: ImportOptions, limits: Limits) -> Draft:
    if not text.strip():
        raise refusal("The file is empty.")
    file_format = _detect(text, filename, options) if options.format == "auto" else options.format
    if file_format == "json":
        return _read_json(text, limits)
    if file_format in ("jsp", "taillard", "fjs", "benchmark"):
        return read_benchmark(text, file_format, limits)
    if file_format == "xlsx":
        raise refusal("The file is text, not an xlsx workbook. Leave out the option format.")
    return read_tables([read_delimited(text, options, limits)], options, limits)


def _detect(text: str, filename: str | None, options: ImportOptions) -> str:
    if _JSON_OPENING.match(text):
        return "json"
    if named := _SUFFIXES.get(PurePath(filename or "").suffix.lower()):
        return named
    # Tab-separated rows of numbered jobs and machines look like a benchmark, but for their header.
    if looks_like_benchmark(text) and not looks_like_table(text, options):
        return "benchmark"
    return "table"


def _read_json(text: str, limits: Limits) -> Draft:
    document = load_json(text.encode(), limits)
    if not isinstance(document, dict):
        raise refusal("The JSON must be an object: a problem or a whole request.")
    if "problem" not in document:
        return Draft(document)
    # What an import answered can be solved as it stands.
    for remark in ("warnings", "columns"):
        document.pop(remark, None)
    return Draft(document.pop("problem"), settings=document)


def _set_clock(draft: Draft, options: ImportOptions) -> None:
    if not isinstance(draft.problem, dict):
        return
    clock = options.clock_fields()
    for name, value in clock.items():
        if draft.problem.pop(name, None) not in (None, value):
            draft.warnings.append(f"The option {name} replaces the file's own {name}.")
    draft.problem = clock | draft.problem
