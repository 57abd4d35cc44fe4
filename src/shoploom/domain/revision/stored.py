"""Reads a stored request, of any format."""

from typing import Any

from shoploom.domain.revision.model import Revision
from shoploom.schemas.request import SolveRequest


def load_request(data: dict[str, Any]) -> SolveRequest:
    """Only a revision states a format."""
    return (Revision if "format" in data else SolveRequest).model_validate(data)
