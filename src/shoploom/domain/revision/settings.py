"""What a revision takes from the call, and what it inherits from its parent."""

from datetime import datetime
from typing import Any

from shoploom.domain.revision.call import Call
from shoploom.domain.revision.model import Revision
from shoploom.domain.validation.settings import goal_faults, solver_faults
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest

PROMISE_TIME_LIMIT = 2.0
"""Seconds. A customer is waiting for the answer."""
_MOST_LABELS = 64


def inherited_settings(
    parent: SolveRequest,
    schedule: dict[str, Any] | None,
    request: RescheduleRequest,
    *,
    parent_is_what_if: bool,
) -> Revision:
    """The parent's request, with all but its problem and its `now` brought up to date."""
    objective: Any = parent.objective if request.objective is None else request.objective
    if objective is None and (front := parent.front_metrics()) and schedule:
        # Each metric counts relative to its value at the chosen point, which keeps the balance.
        objective = {name: 1 / (schedule["metrics"][name] or 1) for name in front}
    solver, what_if = request.solver, request.what_if or request.promise
    if request.promise and solver.time_limit is None and solver.iterations is None:
        solver = solver.model_copy(update={"time_limit": PROMISE_TIME_LIMIT})
    live_webhook = parent.live_webhook if isinstance(parent, Revision) else parent.webhook
    is_live = not (what_if or parent_is_what_if)
    kept = request.keep_finished
    return Revision.model_construct(
        format=2,
        problem=parent.problem,
        now=0,
        objective=objective,
        timing=parent.timing,
        due_buffer=parent.due_buffer,
        uncertainty=parent.uncertainty
        and parent.uncertainty.model_copy(update={"optimize": False}),
        solver=solver,
        labels=parent.labels | request.labels,
        webhook=request.webhook or (live_webhook if is_live else None),
        live_webhook=(request.webhook if is_live else None) or live_webhook,
        tracking=request.tracking or parent.tracking or "assumed",
        keep_finished=parent.keep_finished if kept is None else kept,
        stability=request.stability,
        what_if=what_if,
    )


def check_settings(settings: SolveRequest, limits: Limits, call: Call) -> None:
    solver = settings.solver
    call.faults += [*solver_faults(solver, limits), *goal_faults(settings, limits)]
    if solver.start_from is not None:
        message = "A repair starts from its parent's schedule, so it takes no `start_from`."
        call.refuse("/solver/start_from", message)
    if settings.front_metrics():
        message = f"Algorithm '{solver.algorithm}' finds a front, but a repair is one schedule."
        call.refuse("/solver/algorithm", message)
    if len(settings.labels) > _MOST_LABELS:
        call.refuse("/labels", f"With the parent's, there are more than {_MOST_LABELS} labels.")


def read_now(request: RescheduleRequest, parent_now: int, at: datetime, call: Call) -> int:
    """Every other time depends on it, so a fault here ends the reading."""
    clock = call.clock
    if request.now is None and clock.origin is None:
        message = "`now` is required, because the problem has no `start` to tell the time by."
        raise InvalidInput([*call.faults, Fault("/now", message)])
    if request.now is None:
        # A plan for next week has not begun, and two callers' clocks may differ.
        present = clock.ticks_at(at.replace(microsecond=0))
        if present <= call.furthest:
            return max(parent_now, present)
    now = call.time(at.isoformat() if request.now is None else request.now, "/now", "`now`")
    if now is not None and now < parent_now:
        times = f"{clock.describe(now)}, is before the parent's, {clock.describe(parent_now)}"
        call.refuse("/now", f"`now`, {times}. Time cannot run backwards.")
    elif now is not None:
        return now
    raise InvalidInput(call.faults)
