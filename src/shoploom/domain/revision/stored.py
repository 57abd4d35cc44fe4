"""Reads a stored request, of any format."""

from typing import Any

from shoploom.domain.revision.format_1 import migrate
from shoploom.domain.revision.model import Revision
from shoploom.schemas.request import SolveRequest


def load_request(data: dict[str, Any]) -> SolveRequest:
    """Only a revision states a format."""
    if "format" not in data:
        return SolveRequest.model_validate(data)
    return migrate(data) if data["format"] == 1 else Revision.model_validate(data)
