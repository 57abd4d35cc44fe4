"""Every refusal, as RFC 9457 problem details."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from shoploom.app.offload.pool import OutOfMemory
from shoploom.schemas.errors import Fault, InvalidInput, pointer_to
from shoploom.workers.store import (
    IdempotencyConflict,
    NotAdoptable,
    QueueFull,
    SolveNotFound,
    StoreUnavailable,
)

MEDIA_TYPE = "application/problem+json"
RETRY_SOON = {"Retry-After": "2"}


class ProblemDetails(BaseModel):
    type: str = Field(description="Always `about:blank`: the status says what kind it is.")
    title: str
    status: int
    detail: str


class InvalidInputDetails(ProblemDetails):
    errors: list[Fault] = Field(
        description="Pointers lead into the body, or begin with `/query` or `/header`."
    )


class ApiError(Exception):
    def __init__(
        self,
        status: int,
        detail: str,
        *,
        headers: Mapping[str, str] | None = None,
        faults: Sequence[Fault] = (),
    ) -> None:
        super().__init__(detail)
        self.status, self.detail, self.headers, self.faults = status, detail, headers, faults

    def details(self) -> ProblemDetails:
        title = HTTPStatus(self.status).phrase
        plain = ProblemDetails(
            type="about:blank", title=title, status=self.status, detail=self.detail
        )
        if self.faults:
            return InvalidInputDetails(**plain.model_dump(), errors=list(self.faults))
        return plain

    def response(self) -> Response:
        return Response(self.details().model_dump_json(), self.status, self.headers, MEDIA_TYPE)


def explain(error: Exception) -> ApiError:
    """What to tell the caller. Anything unforeseen is our fault, and its text is not shown."""
    match error:
        case ApiError():
            return error
        case InvalidInput():
            return _invalid(error.faults)
        case RequestValidationError():
            return _invalid(InvalidInput(map(_parameter_fault, error.errors())).faults)
        case IdempotencyConflict():
            message = "This Idempotency-Key was used before, for another request."
            return _invalid([Fault("/header/Idempotency-Key", message)])
        case SolveNotFound():
            return ApiError(404, "There is no such solve. It may have been deleted, or expired.")
        case NotAdoptable():
            return ApiError(409, str(error))
        case QueueFull():
            detail = "The queue is at its limit (SHOPLOOM_MAX_QUEUED). Try again shortly."
            return ApiError(429, detail, headers={"Retry-After": "5"})
        case StoreUnavailable():
            return ApiError(503, f"Try again shortly: {error}.", headers=RETRY_SOON)
        case OutOfMemory():
            detail = "The document needs more memory than SHOPLOOM_HELPER_MEMORY_BYTES allows."
            return ApiError(413, detail)
        case ClientDisconnect():
            return ApiError(400, "The connection closed before the body had arrived.")
    return ApiError(500, "The service met an unexpected error. Its log has the details.")


def _invalid(faults: Sequence[Fault]) -> ApiError:
    others = f" ({len(faults) - 1} more in `errors`.)" if len(faults) > 1 else ""
    return ApiError(422, faults[0].message + others, faults=faults)


def _parameter_fault(detail: Mapping[str, Any]) -> Fault:
    place, name = detail["loc"][:2]
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "Must")
    return Fault(pointer_to(place, name), f"Parameter '{name}': {message}.")


async def _answer(_: Request, error: Exception) -> Response:
    return explain(error).response()


async def _answer_for_router(request: Request, error: HTTPException) -> Response:
    detail, headers = error.detail, dict(error.headers or {})
    if error.status_code == 404:
        detail = "There is no such route. /docs lists them all."
    elif error.status_code == 405:
        # The router names the methods of only the first route with this path.
        path = getattr(request.scope.get("route"), "path", None)
        methods = request.app.openapi()["paths"].get(path, ["get"])
        headers["Allow"] = ", ".join(sorted(methods)).upper()
        detail = f"This route takes {headers['Allow']}, not {request.method}."
    return ApiError(error.status_code, detail, headers=headers).response()


_FORESEEN = (
    ApiError,
    ClientDisconnect,
    IdempotencyConflict,
    InvalidInput,
    NotAdoptable,
    OutOfMemory,
    QueueFull,
    RequestValidationError,
    SolveNotFound,
    StoreUnavailable,
)
EXCEPTION_HANDLERS: dict[Any, Any] = {
    HTTPException: _answer_for_router,
    **dict.fromkeys(_FORESEEN, _answer),
}
