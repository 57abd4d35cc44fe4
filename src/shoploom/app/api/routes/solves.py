"""Watching, listing, adopting, stopping and deleting solves."""

import time
from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import StreamingResponse
from fastapi.sse import KEEPALIVE_COMMENT, format_sse_event
from pydantic import AfterValidator, BaseModel, BeforeValidator

from shoploom.app.api.answers import SolvePage
from shoploom.app.api.context import Call, TheCall
from shoploom.app.api.errors import explain
from shoploom.app.api.openapi import EVENT, refusals
from shoploom.app.api.parameters import ReadId, SolveId, Wait
from shoploom.app.api.queries import NO_UNKNOWN_PARAMETERS, NO_UNKNOWN_SELECTORS
from shoploom.schemas.solve import Solve, Status
from shoploom.workers.store import Filters, SolveNotFound, StoreUnavailable

router = APIRouter(prefix="/v1/solves", tags=["Solves"], responses=refusals(422, 503))

STOP_SECONDS = 5
KEEPALIVE_SECONDS = 10


def _with_separator(label: str) -> str:
    if "=" not in label and ":" not in label:
        raise ValueError("Must be name=value")
    return label


Statuses = Annotated[
    tuple[Status, ...],
    Query(description="Any of these."),
    BeforeValidator(lambda given: [name for names in given for name in names.split(",")]),
]
LabelFilters = Annotated[
    tuple[Annotated[str, AfterValidator(_with_separator)], ...],
    Query(max_length=64, description="All of these, each as `name=value` or `name:value`."),
]


class EventStream(StreamingResponse):
    media_type: str = "text/event-stream"


@router.get("/{id}", responses=refusals(404), dependencies=[NO_UNKNOWN_SELECTORS])
async def get_solve(call: TheCall, solve_id: ReadId, wait: Wait = 0) -> Solve:
    """The solve's status and progress. It is small, and meant for polling."""
    return await call.store.wait(call.owner, solve_id, wait)


@router.get("", dependencies=[NO_UNKNOWN_PARAMETERS])
async def list_solves(
    call: TheCall,
    status: Statuses = (),
    labels: LabelFilters = (),
    label: Annotated[LabelFilters, Query(description="Another name for `labels`.")] = (),
    root: Annotated[str | None, Query(description="This first solve, and all built on it.")] = None,
    parent: Annotated[str | None, Query(description="The revisions made from this solve.")] = None,
    what_if: Annotated[bool | None, Query(description="Only what-ifs, or none.")] = None,
    latest: Annotated[bool, Query(description="Only the latest of each chain.")] = False,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: Annotated[
        str | None, Query(pattern="^[0-9]{1,15}$", description="The `next` of the page before.")
    ] = None,
) -> SolvePage:
    """Your solves, newest first."""
    pairs = {_name_and_value(text) for text in (*labels, *label)}
    wanted = dict(pairs)
    if len(wanted) < len(pairs):  # no solve has two values for one label
        return SolvePage(items=[], next=None)
    solves, following = await call.store.find(
        call.owner,
        Filters(status, wanted, root, parent, what_if, latest),
        limit=limit,
        cursor=None if cursor is None else int(cursor),
    )
    return SolvePage(items=solves, next=None if following is None else str(following))


@router.get(
    "/{id}/events",
    response_class=Response,
    responses={
        200: {"content": {EventStream.media_type: EVENT}},
        204: {"description": "`Last-Event-ID` is that of the `end` event."},
        **refusals(404),
    },
    dependencies=[NO_UNKNOWN_SELECTORS],
)
async def follow_solve(
    call: TheCall,
    solve_id: ReadId,
    last_seen: Annotated[str | None, Header(alias="Last-Event-ID")] = None,
) -> Response:
    """A `progress` event with the Solve at each change, then an `end` event with the last."""
    solve = await call.store.get(call.owner, solve_id)  # a refusal must come before the stream
    if solve.ended and last_seen == _event_id(solve):
        # A browser reconnects whenever a stream ends. Only this status tells it not to.
        return Response(status_code=204)
    return EventStream(_events(call, solve_id), headers={"X-Accel-Buffering": "no"})


@router.post("/{id}/adopt", responses=refusals(404, 409), dependencies=[NO_UNKNOWN_SELECTORS])
async def adopt_solve(call: TheCall, solve_id: SolveId) -> Solve:
    """Make a what-if the latest of its chain, unless the chain has moved on since."""
    return await call.store.adopt(call.owner, solve_id)


@router.post("/{id}/stop", responses=refusals(404), dependencies=[NO_UNKNOWN_SELECTORS])
async def stop_solve(call: TheCall, solve_id: SolveId) -> Solve:
    """End the search and keep its best schedule. A solve that has ended stays as it is."""
    await call.store.stop(call.owner, solve_id)
    return await call.store.wait(call.owner, solve_id, STOP_SECONDS)


@router.delete(
    "/{id}", status_code=204, responses=refusals(404), dependencies=[NO_UNKNOWN_SELECTORS]
)
async def delete_solve(call: TheCall, solve_id: SolveId) -> Response:
    """Stop the solve and remove all that is stored of it. Its revisions remain."""
    await call.store.delete(call.owner, solve_id)
    return Response(status_code=204)


def _name_and_value(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=" if "=" in text else ":")
    return name, value


async def _events(call: Call, solve_id: str) -> AsyncIterator[bytes]:
    sent, sent_at = None, 0.0
    try:
        async with aclosing(call.store.follow(call.owner, solve_id)) as states:
            async for solve in states:
                if solve != sent:
                    yield _event("end" if solve.ended else "progress", solve, _event_id(solve))
                elif time.monotonic() - sent_at >= KEEPALIVE_SECONDS:
                    yield KEEPALIVE_COMMENT
                else:
                    continue
                sent, sent_at = solve, time.monotonic()
    except (SolveNotFound, StoreUnavailable) as error:
        yield _event("error", explain(error).details())


def _event_id(solve: Solve) -> str | None:
    return f"{solve.id}-end" if solve.ended else None


def _event(name: str, data: BaseModel, event_id: str | None = None) -> bytes:
    return format_sse_event(event=name, data_str=data.model_dump_json(), id=event_id)
