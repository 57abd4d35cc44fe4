"""What surrounds every answer: safe headers, timing, and a proper error if all else fails."""

import asyncio
import logging
import time

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shoploom.app.api.errors import RETRY_SOON, ApiError, explain
from shoploom.app.api.metrics import Metrics
from shoploom.workers.store.records import is_id

log = logging.getLogger("shoploom.api")

_DEFAULT_HEADERS = {
    b"cache-control": b"no-store",
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    # An exported chart, opened in a tab, may style itself and do nothing else.
    b"content-security-policy": (
        b"default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
    ),
}


def add_header(request: Request, name: str, value: str) -> None:
    """For the answer to this request, whichever code makes it."""
    request.scope["added_headers"][name.lower().encode()] = value.encode()


class Envelope:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began = time.perf_counter()
        has_answered = False
        headers = scope["added_headers"] = dict(_DEFAULT_HEADERS)

        async def send_enveloped(message: Message) -> None:
            nonlocal has_answered
            if message["type"] == "http.response.start":
                has_answered = True
                message["headers"] = list((headers | dict(message["headers"])).items())
                self._record(scope, message["status"], time.perf_counter() - began)
            await send(message)

        try:
            await self._app(scope, receive, send_enveloped)
        except asyncio.CancelledError:
            # The server cancels what is still open when it shuts down.
            if has_answered:
                await send({"type": "http.response.body"})
            else:
                closing = ApiError(503, "The service is shutting down.", headers=RETRY_SOON)
                await closing.response()(scope, receive, send_enveloped)
        except Exception as error:
            log.exception("request failed", extra=_facts(scope, 500))
            if not has_answered:
                await explain(error).response()(scope, receive, send_enveloped)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        self._metrics.observe(scope["method"], _route(scope), status, seconds)
        if log.isEnabledFor(logging.DEBUG):
            log.debug("request answered", extra=_facts(scope, status) | {"seconds": seconds})


def _route(scope: Scope) -> str:
    """The route's template. The address itself is the caller's text, and may hold a secret."""
    return getattr(scope.get("route"), "path", "other")


def _facts(scope: Scope, status: int) -> dict[str, object]:
    facts: dict[str, object] = {"method": scope["method"], "route": _route(scope), "status": status}
    solve_id = scope.get("path_params", {}).get("id", "")
    if is_id(solve_id) and not 400 <= status < 500:  # a refused one may be anything
        facts["solve_id"] = solve_id
    return facts
