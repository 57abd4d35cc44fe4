"""The OpenAPI document.

Routes read their own bodies, so that FastAPI never parses a large one on the event loop. What
FastAPI would have inferred from a body parameter is declared with the helpers here.
"""

import json
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema
from starlette.types import Lifespan

from shoploom.app.api.errors import MEDIA_TYPE, InvalidInputDetails, ProblemDetails
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import CheckRequest, SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest
from shoploom.schemas.rows import GivenRow
from shoploom.workers.settings import Settings

Responses = dict[int | str, dict[str, Any]]

BINARY = {"schema": {"type": "string", "format": "binary"}}
EVENT = {
    "schema": {
        "type": "object",
        "properties": {
            "event": {"enum": ["progress", "end", "error"]},
            "data": {"type": "string", "description": "A Solve, or for `error` ProblemDetails."},
        },
    }
}
BODY_REFUSALS = (400, 413, 415, 422, 503)

_REFERENCE = "#/components/schemas/{model}"
_DECLARED_MODELS = (
    SolveRequest,
    RescheduleRequest,
    CheckRequest,
    Problem,
    ProblemDetails,
    InvalidInputDetails,
)
_MEANINGS = {
    400: "The body is broken gzip or multipart.",
    401: "The API key is missing or wrong.",
    403: "No key is set, and the call came from a foreign page or under an unknown host name.",
    404: "It does not exist, or belongs to another key's owner.",
    409: "The solve has no such result, or none yet; or a what-if cannot be adopted.",
    413: "The body is too large.",
    415: "The body has a Content-Encoding other than gzip.",
    422: "The input has faults; `errors` locates each.",
    429: "The queue is full.",
    503: "The service cannot do this at the moment.",
}
_KEY_SCHEMES = {
    "bearer": {"type": "http", "scheme": "bearer"},
    "header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}
_DESCRIPTION = """
Post a shop floor to `/v1/solves`, poll the solve or wait for it, then fetch its schedule.
When the floor departs from the plan, report what happened to `reschedule`.

Bodies may be gzipped. Errors are `application/problem+json`.
"""


def reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def json_body(schema: dict[str, Any], examples: dict[str, Any]) -> dict[str, Any]:
    """A route's `openapi_extra`."""
    named = {name: {"value": value} for name, value in examples.items()}
    content = {"application/json": {"schema": schema, "examples": named}}
    return {"requestBody": {"required": True, "content": content}}


def json_answer(model: type[BaseModel]) -> Responses:
    """Declares an answer that is one of the input models."""
    return {200: {"content": {"application/json": {"schema": reference(model)}}}}


def refusals(*statuses: int) -> Responses:
    return {status: _refusal(status) for status in statuses}


def _refusal(status: int) -> dict[str, Any]:
    schema = reference(InvalidInputDetails if status == 422 else ProblemDetails)
    response: dict[str, Any] = {
        "description": _MEANINGS[status],
        "content": {MEDIA_TYPE: {"schema": schema}},
    }
    if status in (429, 503):
        seconds = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
        response["headers"] = {"Retry-After": seconds | {"required": True}}
    return response


class DocumentedApi(FastAPI):
    def __init__(self, settings: Settings, lifespan: Lifespan[FastAPI]) -> None:
        super().__init__(
            title="Shoploom",
            version=_version(),
            description=_DESCRIPTION,
            servers=[{"url": settings.root_path}] if settings.root_path else None,
            root_path_in_servers=False,
            docs_url=None,
            redoc_url=None,
            generate_unique_id_function=lambda route: route.name,
            lifespan=lifespan,
        )
        self._needs_key = bool(settings.api_keys)

    def openapi(self) -> dict[str, Any]:
        if self.openapi_schema is None:
            document = super().openapi()
            _add_declared_models(document)
            _describe_defaults(document)
            _add_access_rules(document, self._needs_key)
            self.openapi_schema = document
        return self.openapi_schema


def _add_declared_models(document: dict[str, Any]) -> None:
    _, schemas = models_json_schema(
        [(model, "validation") for model in _DECLARED_MODELS], ref_template=_REFERENCE
    )
    models = schemas["$defs"]
    for model in models.values():
        if model.get("additionalProperties") is False:  # the mark of an input model
            _allow_nulls(model)
    ignored = {"description": "Ignored, so that a schedule's rows can be sent back as they are."}
    models[GivenRow.__name__]["properties"] |= dict.fromkeys(
        sorted(GivenRow.ignored_fields()), ignored
    )
    document["components"]["schemas"] |= models


def _allow_nulls(model: dict[str, Any]) -> None:
    """Null stands for an absent field, which the fields' types do not show."""
    null = {"type": "null"}
    for name, field in model["properties"].items():
        if name in model.get("required", ()):
            continue
        notes = {key: field.pop(key) for key in ("title", "description", "default") if key in field}
        choices = field.get("anyOf", [field])
        model["properties"][name] = notes | {"anyOf": choices + [null] * (null not in choices)}


def _describe_defaults(document: dict[str, Any]) -> None:
    """In words. Generators take a field with a `default` as one that must always be sent."""
    for model in document["components"]["schemas"].values():
        for name, field in model.get("properties", {}).items():
            default = field.pop("default", None)
            if default not in (None, [], {}) and name not in model.get("required", ()):
                note = f"By default `{json.dumps(default)}`."
                field["description"] = f"{field.get('description', '')} {note}".strip()


def _add_access_rules(document: dict[str, Any], needs_key: bool) -> None:
    status = 401 if needs_key else 403
    if needs_key:
        document["components"]["securitySchemes"] = _KEY_SCHEMES
    for path, operations in document["paths"].items():
        for operation in operations.values() if path.startswith("/v1/") else ():
            operation["responses"][str(status)] = _refusal(status)
            if needs_key:
                operation["security"] = [{scheme: []} for scheme in _KEY_SCHEMES]


def _version() -> str:
    try:
        return version("shoploom")
    except PackageNotFoundError:
        return "unreleased"
