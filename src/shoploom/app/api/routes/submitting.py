"""The two calls that make a solve: submitting a problem, and rescheduling."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Annotated
from weakref import WeakValueDictionary

from fastapi import APIRouter, Header, Response

from shoploom.app.api import samples
from shoploom.app.api.answers import JsonText
from shoploom.app.api.bodies import Body
from shoploom.app.api.context import Call, TheCall
from shoploom.app.api.openapi import BODY_REFUSALS, Responses, json_body, reference, refusals
from shoploom.app.api.parameters import Latest, Point, SolveId, Wait
from shoploom.app.api.queries import NO_UNKNOWN_PARAMETERS
from shoploom.app.api.routes.results import stored_schedule
from shoploom.app.offload import accepting
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest
from shoploom.schemas.solve import Solve
from shoploom.workers.store import (
    Idempotency,
    SolveNotFound,
    StoreUnavailable,
    Submission,
    Superseded,
)

_LOCATION = {"Location": {"description": "The solve's address.", "schema": {"type": "string"}}}
_ANSWERS: Responses = {
    200: {"model": Solve, "description": "It ended within `wait`.", "headers": _LOCATION},
    202: {"model": Solve, "description": "It is stored.", "headers": _LOCATION},
    **refusals(*BODY_REFUSALS, 404, 429),
}
router = APIRouter(prefix="/v1/solves", tags=["Solves"], responses=_ANSWERS)

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Makes the call safe to repeat: the same key and body give the same solve.",
    ),
]
Create = Callable[[Body, Idempotency | None], Awaitable[Solve]]

_turns: WeakValueDictionary[tuple[str, str], asyncio.Lock] = WeakValueDictionary()
"""Calls on one id take turns, to spare retries. The store alone makes sure none is lost."""


@router.post("", status_code=202, openapi_extra=json_body(reference(SolveRequest), samples.SOLVES))
async def submit_solve(call: TheCall, wait: Wait = 0, key: IdempotencyKey = None) -> Response:
    """Validate a request, store it and queue it."""
    solve = await _create_once(call, key, "submit", partial(_submit, call))
    return await _answer(call, solve, wait)


@router.post(
    "/{id}/reschedule",
    status_code=202,
    responses=refusals(409),
    dependencies=[NO_UNKNOWN_PARAMETERS],
    openapi_extra=json_body(reference(RescheduleRequest), samples.RESCHEDULES),
)
async def reschedule_solve(
    call: TheCall,
    solve_id: SolveId,
    latest: Latest = False,
    point: Point = None,
    wait: Wait = 0,
    key: IdempotencyKey = None,
) -> Response:
    """Report what happened on the floor, and get a new solve that repairs the plan.

    The examples fit the shop in the examples of `POST /v1/solves`.
    """
    create = partial(_revise_latest if latest else _revise, call, solve_id, point)
    solve = await _create_once(call, key, f"reschedule {solve_id} {latest} {point}", create)
    return await _answer(call, solve, wait)


async def _create_once(call: Call, key: str | None, route: str, create: Create) -> Solve:
    async with call.body() as body:
        if key is None:
            return await create(body, None)
        async with call.pool.lane(body.size) as lane:
            digest = await lane.run(accepting.fingerprint, route, body.read(), call.settings.limits)
        idempotency = Idempotency(key, digest)
        if earlier := await call.store.replay(call.owner, idempotency):
            return earlier
        try:
            return await create(body, idempotency)
        except InvalidInput:
            # A twin of this call may just have applied its events, which then cannot apply again.
            if earlier := await call.store.replay(call.owner, idempotency):
                return earlier
            raise


async def _submit(call: Call, body: Body, idempotency: Idempotency | None) -> Solve:
    async with call.pool.lane(body.size) as lane:
        submission = await lane.run(accepting.accept_request, body.read(), await call.caller())
    return await call.store.create(call.owner, submission, idempotency=idempotency)


async def _revise(
    call: Call, solve_id: str, point: int | None, body: Body, idempotency: Idempotency | None
) -> Solve:
    revision = await _revision(call, await call.store.get(call.owner, solve_id), point, body)
    return await call.store.create(call.owner, revision, idempotency=idempotency, parent=solve_id)


async def _revise_latest(
    call: Call, solve_id: str, point: int | None, body: Body, idempotency: Idempotency | None
) -> Solve:
    async with _turns.setdefault((call.owner, solve_id), asyncio.Lock()):
        while True:
            parent = await call.store.latest(call.owner, solve_id)
            # Start again if the newest revision is overtaken or deleted in the meantime.
            with suppress(Superseded, SolveNotFound):
                own_point = point if parent.id == solve_id else None
                return await call.store.create(
                    call.owner,
                    await _revision(call, parent, own_point, body),
                    idempotency=idempotency,
                    parent=parent.id,
                    latest_of=solve_id,
                )


async def _revision(call: Call, parent: Solve, point: int | None, body: Body) -> Submission:
    if parent.parent is not None and point is None:
        # A revision carries the plan that it repairs, so it need not have a schedule yet.
        schedule = await call.store.schedule(call.owner, parent.id)
    else:
        schedule = await stored_schedule(call, parent.id, point)
    request = await call.store.request(call.owner, parent.id)
    async with call.pool.lane(body.size + len(request)) as lane:
        return await lane.run(
            accepting.accept_revision,
            body.read(),
            request,
            schedule,
            await call.caller(),
            parent_is_what_if=parent.what_if,
        )


async def _answer(call: Call, solve: Solve, wait: float) -> Response:
    if wait:
        # The solve is stored. Whatever cuts the wait short, the caller must learn its id.
        with suppress(StoreUnavailable, asyncio.CancelledError):
            solve = await call.store.wait(call.owner, solve.id, wait)
    location = call.address(f"{router.prefix}/{solve.id}")
    status = 200 if wait and solve.ended else 202
    return JsonText(solve.model_dump_json(), status, {"Location": location})
