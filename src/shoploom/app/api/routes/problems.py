"""Work on documents that stores nothing: validating, importing and checking."""

import math
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

from shoploom.app.api import samples
from shoploom.app.api.answers import ImportedProblem, JsonText, Validation
from shoploom.app.api.bodies import Body
from shoploom.app.api.context import TheCall
from shoploom.app.api.openapi import BINARY, BODY_REFUSALS, json_body, reference, refusals
from shoploom.app.api.routes.results import as_file
from shoploom.app.api.uploads import read_upload
from shoploom.app.download import XLSX_MEDIA_TYPE
from shoploom.app.exporting import template
from shoploom.app.importing import File, ImportOptions
from shoploom.app.offload import accepting, documents
from shoploom.schemas.parsing import parse
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import CheckRequest, SolveRequest
from shoploom.schemas.schedule import CheckReport

router = APIRouter(prefix="/v1", tags=["Problems"])

_TABLE_GROWTH = 8
"""About how many times larger a table or a benchmark text is as JSON."""


def _import_documentation() -> dict[str, Any]:
    options = ImportOptions.model_json_schema()["properties"]
    options["filename"] = {"description": "A raw file's name, as a hint at its format."}
    parameters = [
        {
            "name": name,
            "in": "query",
            "description": option.get("description", ""),
            "schema": _as_text(option),
        }
        for name, option in options.items()
    ]
    form = {"type": "object", "properties": {"file": BINARY["schema"]}, "required": ["file"]}
    content = {
        "multipart/form-data": {"schema": form},
        "application/octet-stream": BINARY | {"examples": {"CSV": {"value": samples.TABLE}}},
    }
    return {"parameters": parameters, "requestBody": {"required": True, "content": content}}


def _as_text(option: dict[str, Any]) -> dict[str, Any]:
    """In a query every option is text, and an absent one stands for null."""
    choices = option.get("anyOf", [option])[0].get("enum")
    return {"type": "string"} | ({"enum": choices} if choices else {})


@router.post(
    "/problems/validate",
    response_model=Validation,
    responses=refusals(*BODY_REFUSALS),
    openapi_extra=json_body(
        {"anyOf": [reference(Problem), reference(SolveRequest)]}, samples.VALIDATIONS
    ),
)
async def validate_problem(call: TheCall) -> Response:
    """Find every fault in a problem or a whole request, without solving it."""
    async with call.body() as body, call.pool.lane(body.size) as lane:
        # Nothing is stored, so this machine's clock will do, and Redis is not needed.
        caller = accepting.Caller(call.settings, call.owner, datetime.now(UTC))
        return JsonText(await lane.run(accepting.validate, body.read(), caller))


@router.post(
    "/problems/import",
    response_model=ImportedProblem,
    responses=refusals(*BODY_REFUSALS),
    openapi_extra=_import_documentation(),
)
async def import_problem(call: TheCall) -> Response:
    """Turn a table, a workbook, an ERP export or a benchmark text into a problem.

    A form may repeat `file`, as for orders and routings, and may have the options as fields.
    `mapping` and `units` are JSON text.
    """
    limits = call.settings.limits
    async with read_upload(call.request, limits.body_bytes) as upload:
        options = parse(ImportOptions, upload.options)
        async with call.pool.lane(sum(_size_as_json(body) for body, _ in upload.files)) as lane:
            files = [File(body.read(), name) for body, name in upload.files]
            return JsonText(await lane.run(documents.import_upload, files, options, limits))


@router.get(
    "/problems/template",
    response_class=Response,
    responses={200: {"content": {"text/csv": BINARY, XLSX_MEDIA_TYPE: BINARY}}, **refusals(422)},
)
def get_template(
    _: TheCall, file_format: Annotated[Literal["csv", "xlsx"], Query(alias="format")] = "xlsx"
) -> Response:
    """A small shop in Shoploom's table layout, to fill in and import."""
    return as_file(template(file_format), "shoploom-template")


@router.post(
    "/schedules/check",
    response_model=CheckReport,
    responses=refusals(*BODY_REFUSALS),
    openapi_extra=json_body(reference(CheckRequest), samples.CHECKS),
)
async def check_schedule(call: TheCall) -> Response:
    """Judge a schedule from anywhere against a problem. One that breaks rules still gets a 200."""
    async with call.body() as body, call.pool.lane(body.size) as lane:
        return JsonText(await lane.run(documents.check_schedule, body.read(), call.settings.limits))


def _size_as_json(file: Body) -> float:
    # A workbook's size says nothing about what it unpacks to, and native code reads it.
    is_workbook = file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    return math.inf if is_workbook else file.size * _TABLE_GROWTH
