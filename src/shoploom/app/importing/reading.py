"""Tells what kind of file this is, and hands it to its reader."""

import re
from pathlib import PurePath

from shoploom.app.importing.benchmarks import looks_like_benchmark, read_benchmark
from shoploom.app.importing.draft import Draft, refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.text import decode
from shoploom.schemas.bulk import collector_paused
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json

_BENCHMARKS = ("jsp", "taillard", "fjs")
_SUFFIXES = {".json": "json", ".jsp": "jsp", ".jss": "jsp", ".fjs": "fjs", ".fjsp": "fjs"}
_JSON_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')


@collector_paused()
def read_draft(
    content: bytes, *, filename: str | None, options: ImportOptions, limits: Limits
) -> Draft:
    """The file as a problem that is not validated yet."""
    if len(content) > limits.body_bytes:
        raise refusal(f"The file is past the limit of {limits.body_bytes:,} bytes.")
    warnings: list[str] = []
    text = decode(content, options.encoding, warnings)
    if not text.strip():
        raise refusal("The file is empty.")
    file_format: str = options.format
    if file_format == "auto":
        file_format = _SUFFIXES.get(PurePath(filename or "").suffix.lower(), "auto")
    if file_format == "json" or (options.format == "auto" and _JSON_OPENING.match(text)):
        draft = _read_json(text, limits)
    elif file_format in _BENCHMARKS or (file_format == "auto" and looks_like_benchmark(text)):
        draft = read_benchmark(text, file_format, limits)
    else:
        raise refusal("The file is neither JSON nor a benchmark text.")
    draft.warnings[:0] = warnings
    _set_clock(draft, options)
    return draft


def _read_json(text: str, limits: Limits) -> Draft:
    document = load_json(text.encode(), limits)
    if not isinstance(document, dict):
        raise refusal("The JSON must be an object: a problem or a whole request.")
    if "problem" not in document:
        return Draft(document)
    # What an import answered can be solved as it stands.
    document.pop("warnings", None)
    return Draft(document.pop("problem"), settings=document)


def _set_clock(draft: Draft, options: ImportOptions) -> None:
    if not isinstance(draft.problem, dict):
        return
    clock = options.clock_fields()
    for name, value in clock.items():
        if draft.problem.pop(name, None) not in (None, value):
            draft.warnings.append(f"The option {name} replaces the file's own {name}.")
    draft.problem = clock | draft.problem
