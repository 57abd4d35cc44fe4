"""From a solve and what has happened since, to a revision."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from shoploom.domain.revision.assembly import assemble
from shoploom.domain.revision.call import Call
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.rejecting import without_faulty_events
from shoploom.domain.revision.rows import Row, open_rows
from shoploom.domain.revision.settings import check_settings, inherited_settings, read_now
from shoploom.domain.validation import Accepted, validate_request
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.events import Event
from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest

_OF_A_FIRST_PLAN = ("now", "events", "on_error", "tracking", "solver")


@collector_paused()
def revise(
    parent: SolveRequest,
    parent_schedule: dict[str, Any] | None,
    data: Any,
    limits: Limits,
    *,
    at: datetime,
    parent_is_what_if: bool = False,
) -> Revision:
    """`at` is the present. A parent that is itself a revision needs no schedule yet.

    Raises InvalidInput.
    """
    base = parent if isinstance(parent, Revision) else Revision(problem=parent.problem, now=0)
    plan = list(open_rows(parent_schedule) if parent_schedule else _first_answer(base))

    def attempt(request: RescheduleRequest, events: Mapping[int, Event]) -> Revision:
        call = Call(base.problem, events, limits)
        revision = inherited_settings(
            parent, parent_schedule, request, parent_is_what_if=parent_is_what_if
        )
        revision.is_first = base is not parent and parent_schedule is None
        check_settings(revision, limits, call)
        revision.now = call.now = read_now(request, base.now, at, call)
        draft = Draft(base, plan, call)
        draft.is_plan_whole = not (base.problem.resources and _is_of_format_1(parent_schedule))
        assemble(revision, draft, request)
        revision.is_echo &= parent_schedule is not None
        return revision

    return without_faulty_events(data, attempt)


def accept_solve(data: Any, limits: Limits, *, at: datetime) -> Accepted:
    """Validates a request to solve. With `now` or `events`, what it accepts is a Revision."""
    if not isinstance(data, dict) or (data.get("now") is None and data.get("events") in (None, [])):
        return validate_request(data, limits)
    accepted = validate_request(data | {"now": None, "events": None}, limits)
    request = accepted.request
    asks_for = {
        "/pareto": request.pareto,
        "/solver/start_from": request.solver.start_from,
        "/uncertainty/optimize": request.uncertainty and request.uncertainty.optimize,
    }
    message = "A plan for a floor that is at work, with `now` or `events`, does not take this."
    if faults := [Fault(pointer, message) for pointer, value in asks_for.items() if value]:
        raise InvalidInput(faults)
    call = {name: data.get(name) for name in _OF_A_FIRST_PLAN}
    call["tracking"] = request.tracking or "reported"
    return replace(accepted, request=revise(request, None, call, limits, at=at))


def _is_of_format_1(schedule: dict[str, Any] | None) -> bool:
    return schedule is not None and "resources" not in schedule


def _first_answer(revision: Revision) -> Iterable[Row]:
    left_out = {each.key for each in revision.unscheduled}
    running = [at.row for at in revision.history if at.state == "running"]
    return [
        *(row for row in running if row.key not in left_out),
        *(revision.closed_up or revision.shifted),
    ]
