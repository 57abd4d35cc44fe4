"""Turns the files that planners and researchers bring into problems."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from shoploom.app.importing.draft import Draft, File
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.reading import read_draft
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.solver.accepting import validate_problem

__all__ = [
    "Draft",
    "File",
    "ImportOptions",
    "Imported",
    "import_files",
    "import_problem",
    "read_draft",
]

_PROGRESS = ("now", "events")


@dataclass(frozen=True)
class Imported:
    problem: dict[str, Any]
    warnings: list[str]
    columns: list[dict[str, str | None]] = field(default_factory=list)
    """A table's columns as `{header, field}`; the field is None for an ignored one."""
    progress: dict[str, Any] = field(default_factory=dict)
    """`now` and `events`, where the file has work in progress."""

    def answer(self) -> dict[str, Any]:
        remarks = {"warnings": self.warnings, "columns": self.columns}
        return {"problem": self.problem, **self.progress, **remarks}


def import_problem(
    content: bytes, *, filename: str | None, options: ImportOptions, limits: Limits
) -> Imported:
    return import_files([File(content, filename)], options, limits)


def import_files(files: Sequence[File], options: ImportOptions, limits: Limits) -> Imported:
    """A valid problem, or InvalidInput with faults that name the files' rows."""
    draft = read_draft(files, options, limits)
    try:
        accepted = validate_problem(draft.problem, limits)
    except InvalidInput as error:
        raise draft.located(error) from None
    progress = {name: draft.settings.pop(name) for name in _PROGRESS if name in draft.settings}
    if progress:
        draft.warnings.append(
            "The file has work in progress. Send `now` and `events` with the problem, or what is "
            "done will be planned again."
        )
    if draft.settings:
        ignored = ", ".join(draft.settings)
        draft.warnings.append(f"The file is a whole request. Left out of the problem: {ignored}.")
    return Imported(draft.problem, draft.warnings + accepted.warnings, draft.columns, progress)
