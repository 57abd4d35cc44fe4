"""What is stored of a solve: its schedule, front, history and problem."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from shoploom.app.api.answers import Front, History, JsonText
from shoploom.app.api.context import Call, TheCall
from shoploom.app.api.errors import ApiError
from shoploom.app.api.openapi import BINARY, json_answer, refusals
from shoploom.app.api.parameters import Point, ReadId
from shoploom.app.api.queries import NO_UNKNOWN_SELECTORS
from shoploom.app.download import XLSX_MEDIA_TYPE, Download
from shoploom.app.offload import documents
from shoploom.schemas.problem import Problem
from shoploom.schemas.schedule import Schedule
from shoploom.schemas.solve import Solve

router = APIRouter(
    prefix="/v1/solves/{id}",
    tags=["Results"],
    responses=refusals(404, 422, 503),
    dependencies=[NO_UNKNOWN_SELECTORS],
)

_GZIPPED = {"Content-Encoding": "gzip", "Vary": "Accept-Encoding"}
_FILES = dict.fromkeys(("text/csv", XLSX_MEDIA_TYPE, "image/svg+xml"), BINARY)
_PROBLEM = json_answer(Problem)
_PROBLEM[200]["content"][XLSX_MEDIA_TYPE] = BINARY
_WORKBOOK_EFFORT = 10
"""About how many times longer it takes to write a workbook than JSON."""


@router.get(
    "/schedule", response_model=Schedule, responses={200: {"content": _FILES}, **refusals(409)}
)
async def get_schedule(
    call: TheCall,
    solve_id: ReadId,
    file_format: Annotated[Literal["json", "csv", "xlsx", "svg"], Query(alias="format")] = "json",
    point: Point = None,
) -> Response:
    """The best schedule so far. Of a front it is the knee, unless `point` picks another."""
    gzipped = file_format == "json" and "gzip" in call.request.headers.get("accept-encoding", "")
    schedule = await stored_schedule(call, solve_id, point, gzipped=gzipped)
    if file_format == "json":
        return JsonText(schedule, headers=_GZIPPED if gzipped else None)
    request = await call.store.request(call.owner, solve_id)
    async with call.pool.lane(len(schedule) + len(request)) as lane:
        download = await lane.run(documents.export, schedule, request, file_format)
    return as_file(download, f"schedule-{solve_id[:8]}" + ("" if point is None else f"-{point}"))


@router.get("/front", responses=refusals(409))
async def get_front(call: TheCall, solve_id: ReadId) -> Front:
    """The trade-offs found so far by a solve that asked for `pareto`."""
    solve = await call.store.get(call.owner, solve_id)
    if not solve.outline.pareto:
        raise ApiError(409, "This solve has no front: its request did not ask for `pareto`.")
    points = await call.store.front(call.owner, solve_id)
    if not points:
        raise _no_schedule(solve)
    return Front.model_validate({"points": points})


@router.get("/history")
async def get_history(call: TheCall, solve_id: ReadId) -> History:
    """How the objective fell during the search."""
    return History.model_validate({"points": await call.store.history(call.owner, solve_id)})


@router.get("/problem", responses=_PROBLEM)
async def get_problem(
    call: TheCall,
    solve_id: ReadId,
    file_format: Annotated[Literal["json", "xlsx"], Query(alias="format")] = "json",
) -> Response:
    """The problem as it was sent or, for a revision, as its events have left it.

    The workbook imports as the same problem.
    """
    request = await call.store.request(call.owner, solve_id)
    if file_format == "json":
        async with call.pool.lane(len(request)) as lane:
            return JsonText(await lane.run(documents.stored_problem, request))
    async with call.pool.lane(len(request) * _WORKBOOK_EFFORT) as lane:
        return as_file(
            await lane.run(documents.problem_workbook, request), f"problem-{solve_id[:8]}"
        )


async def stored_schedule(
    call: Call, solve_id: str, point: int | None, *, gzipped: bool = False
) -> bytes:
    """A schedule's JSON, or the refusal that says why there is none."""
    if schedule := await call.store.schedule(call.owner, solve_id, point, gzipped=gzipped):
        return schedule
    solve = await call.store.get(call.owner, solve_id)
    if point is not None and not solve.outline.pareto:
        raise ApiError(404, "This solve has no points: its request did not ask for `pareto`.")
    if point is not None and solve.has_schedule:
        raise ApiError(404, f"The front has no point {point}.")
    raise _no_schedule(solve)


def as_file(download: Download, stem: str) -> Response:
    """`stem` goes into a header as it is, so it is never a user's text."""
    disposition = "inline" if download.suffix == ".svg" else "attachment"
    headers = {"Content-Disposition": f'{disposition}; filename="{stem}{download.suffix}"'}
    return Response(download.content, media_type=download.media_type, headers=headers)


def _no_schedule(solve: Solve) -> ApiError:
    if solve.ended and not solve.has_schedule:
        reason = f": {solve.error}" if solve.error else "."
        return ApiError(409, f"The solve ended as {solve.status}, with no schedule{reason}")
    detail = f"There is no schedule yet: the solve is {solve.status}."
    return ApiError(409, detail, headers={"Retry-After": "1"})
