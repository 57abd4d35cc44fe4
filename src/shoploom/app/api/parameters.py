"""Parameters that several routes share."""

from collections.abc import Collection
from typing import Annotated

from fastapi import Path, Query, Request
from pydantic import AfterValidator

from shoploom.schemas.errors import Fault, InvalidInput, pointer_to, suggestion

LONGEST_WAIT = 3600

SolveId = Annotated[str, Path(alias="id", description="The `id` of a solve.")]
Wait = Annotated[
    float,
    Query(
        ge=0,
        allow_inf_nan=False,
        description="Hold the answer until the solve ends, for so many seconds (an hour at most).",
    ),
    AfterValidator(lambda seconds: min(seconds, LONGEST_WAIT)),
]
Point = Annotated[int | None, Query(ge=0, description="An `index` on the solve's front.")]


def refuse_unknown_parameters(request: Request, known: Collection[str]) -> None:
    """For routes where a misspelt name would quietly change the meaning of the call."""
    faults = [
        Fault(pointer_to("query", name), f"Unknown parameter '{name}'.{suggestion(name, known)}")
        for name in request.query_params
        if name not in known
    ]
    if faults:
        raise InvalidInput(faults)
