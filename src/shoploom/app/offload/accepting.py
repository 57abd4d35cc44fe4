"""From a body to a solve that is ready to store, or to the faults that refuse it."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import orjson
from pydantic_core import to_json

from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import load_json
from shoploom.solver.accepting import Accepted, accept_solve, revise, validate_problem
from shoploom.workers.settings import Settings
from shoploom.workers.store import Submission, read_request


@dataclass(frozen=True)
class Caller:
    settings: Settings
    owner: str
    at: datetime
    """The present."""


def fingerprint(route: str, body: bytes, limits: Limits) -> str:
    """Equal for the same JSON sent to the same route, whatever its spacing and order of fields."""
    canonical = json.dumps([route, load_json(body, limits)], sort_keys=True)
    return hashlib.sha256(canonical.encode()).hexdigest()


@collector_paused()
def accept_request(body: bytes, caller: Caller) -> Submission:
    return Submission.of(_accepted(load_json(body, caller.settings.limits), caller).request)


def accept_revision(
    body: bytes, parent: bytes, schedule: bytes | None, caller: Caller, *, parent_is_what_if: bool
) -> Submission:
    """`parent` is the stored request of the solve to revise."""
    limits = caller.settings.limits
    revision = revise(
        read_request(parent),
        orjson.loads(schedule) if schedule else None,
        load_json(body, limits),
        limits,
        at=caller.at,
        parent_is_what_if=parent_is_what_if,
    )
    if faults := _webhook_faults(revision.webhook, caller):
        raise InvalidInput(faults)
    return Submission.of(revision, parent_is_what_if=parent_is_what_if)


def validate(body: bytes, caller: Caller) -> bytes:
    data = load_json(body, caller.settings.limits)
    if isinstance(data, dict) and "problem" in data:
        accepted = _accepted(data, caller)
    else:
        accepted = validate_problem(data, caller.settings.limits)
    return to_json({"valid": True, "summary": accepted.summary, "warnings": accepted.warnings})


def _accepted(data: Any, caller: Caller) -> Accepted:
    """Validates a request, and lists a refused webhook together with its other faults."""
    refused = _webhook_faults(data.get("webhook") if isinstance(data, dict) else None, caller)
    try:
        accepted = accept_solve(data, caller.settings.limits, at=caller.at)
    except InvalidInput as error:
        if any(fault.pointer == "/webhook" for fault in error.faults):
            raise
        raise InvalidInput([*error.faults, *refused]) from None
    if refused:
        raise InvalidInput(refused)
    return accepted


def _webhook_faults(url: object, caller: Caller) -> list[Fault]:
    refusal = caller.settings.webhook_refusal(url, caller.owner) if isinstance(url, str) else None
    return [Fault("/webhook", f"Refused: {refusal}.")] if refusal else []
