"""Parameters that several routes share."""

from typing import Annotated

from fastapi import Depends, Path, Query
from pydantic import AfterValidator

from shoploom.app.api.context import TheCall
from shoploom.app.api.envelope import add_header
from shoploom.app.api.root_path import route_path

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
Latest = Annotated[bool, Query(description="Take the newest revision that descends from `id`.")]


async def _solve_to_read(call: TheCall, solve_id: SolveId, latest: Latest = False) -> str:
    if not latest:
        return solve_id
    newest = (await call.store.latest(call.owner, solve_id)).id
    route = route_path(call.request.scope).replace(solve_id, newest)
    query = call.request.url.remove_query_params("latest").query
    add_header(call.request, "Content-Location", call.address(f"{route}?{query}".rstrip("?")))
    return newest


ReadId = Annotated[str, Depends(_solve_to_read)]
"""The id in the path or, with `?latest=true`, that of its newest revision."""
