"""Turns the files that planners and researchers bring into problems."""

from dataclasses import dataclass, field
from typing import Any

from shoploom.app.download import Download
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.reading import read_draft
from shoploom.app.importing.templates import template
from shoploom.domain.validation import validate_problem
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits

__all__ = ["Download", "ImportOptions", "Imported", "import_problem", "read_draft", "template"]


@dataclass(frozen=True)
class Imported:
    problem: dict[str, Any]
    warnings: list[str]
    columns: list[dict[str, str | None]] = field(default_factory=list)
    """A table's columns as `{header, field}`; the field is None for an ignored one."""


def import_problem(
    content: bytes, *, filename: str | None, options: ImportOptions, limits: Limits
) -> Imported:
    """A valid problem, or InvalidInput with faults that name the file's rows."""
    draft = read_draft(content, filename=filename, options=options, limits=limits)
    try:
        validate_problem(draft.problem, limits)
    except InvalidInput as error:
        raise draft.located(error) from None
    if draft.settings:
        ignored = ", ".join(draft.settings)
        draft.warnings.append(f"The file is a whole request. Left out of the problem: {ignored}.")
    return Imported(draft.problem, draft.warnings, draft.columns)
