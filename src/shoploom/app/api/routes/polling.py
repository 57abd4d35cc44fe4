"""A short cut for the plain poll, the one call whose rate matters.

FastAPI's routers and parameter handling cost more than the rest of such a call. A poll with a
query goes on to `solves.get_solve`, which gives the same answer and describes both in OpenAPI.
"""

from fastapi import Request, Response
from starlette.routing import Match, Route
from starlette.types import Scope

from shoploom.app.api.answers import JsonText
from shoploom.app.api.context import admit


class PlainPoll(Route):
    def __init__(self) -> None:
        super().__init__("/v1/solves/{id}", _poll, include_in_schema=False)

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if scope.get("method") != "GET" or scope["query_string"]:
            return Match.NONE, {}
        match, found = super().matches(scope)
        return match, {**found, "route": self}


async def _poll(request: Request) -> Response:
    call = await admit(request)
    solve = await call.store.get(call.owner, request.path_params["id"])
    return JsonText(solve.model_dump_json())
