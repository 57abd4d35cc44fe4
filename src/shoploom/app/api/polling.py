"""A short cut for the plain poll, the one call whose rate matters.

FastAPI's routers and parameter handling cost more than the rest of such a call. A poll with a
query goes on to the route `get_solve`, which gives the same answer and describes both in OpenAPI.
"""

from fastapi import Response
from starlette.datastructures import Headers
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from shoploom.app.api.access import owner_of
from shoploom.app.api.answers import JsonText
from shoploom.app.api.context import Service
from shoploom.app.api.errors import ApiError, explain
from shoploom.app.api.root_path import route_path
from shoploom.workers.store import SolveNotFound, StoreUnavailable


class PlainPoll:
    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app = app
        self._service = service
        self._route = Route("/v1/solves/{id}", self)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp = self._app
        is_plain_get = scope.get("method") == "GET" and not scope["query_string"]
        if is_plain_get and (found := self._route.path_regex.fullmatch(route_path(scope))):
            scope.update(route=self._route, path_params=found.groupdict())  # for logs and metrics
            answer = await self._poll(Headers(scope=scope), found["id"])
        await answer(scope, receive, send)

    async def _poll(self, headers: Headers, solve_id: str) -> Response:
        try:
            owner = owner_of(headers, self._service.settings)
            return JsonText((await self._service.store.get(owner, solve_id)).model_dump_json())
        except (ApiError, SolveNotFound, StoreUnavailable) as error:
            return explain(error).response()
