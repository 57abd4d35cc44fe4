"""From a solve and what has happened since, to a revision."""

from datetime import datetime
from typing import Any

from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.revision.model import Revision


def revise(
    parent: SolveRequest | Revision,
    parent_schedule: dict[str, Any] | None,
    data: Any,
    limits: Limits,
    *,
    at: datetime,
) -> Revision:
    raise NotImplementedError
