"""What a revision takes from the call, and what it inherits from its parent."""

from datetime import datetime
from typing import Any

from shoploom.domain.revision.intake import Intake
from shoploom.domain.validation.settings import goal_faults, solver_faults
from shoploom.schemas.errors import Fault, InvalidInput
from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest

_MOST_LABELS = 64


def inherited_settings(
    parent: SolveRequest, schedule: dict[str, Any] | None, request: RescheduleRequest
) -> SolveRequest:
    """The parent's request, with all but its problem brought up to date."""
    objective: Any = parent.objective if request.objective is None else request.objective
    if objective is None and (front := parent.front_metrics()) and schedule:
        # Each metric counts relative to its value at the chosen point, which keeps the balance.
        objective = {name: 1 / (schedule["metrics"][name] or 1) for name in front}
    return SolveRequest.model_construct(
        problem=parent.problem,
        objective=objective,
        uncertainty=parent.uncertainty
        and parent.uncertainty.model_copy(update={"optimize": False}),
        solver=request.solver,
        labels=parent.labels | request.labels,
        webhook=request.webhook or parent.webhook,
    )


def check_settings(settings: SolveRequest, limits: Limits, intake: Intake) -> None:
    solver = settings.solver
    intake.faults += [*solver_faults(solver, limits), *goal_faults(settings, limits)]
    if solver.start_from is not None:
        message = "A repair starts from its parent's schedule, so it takes no `start_from`."
        intake.refuse("/solver/start_from", message)
    if settings.front_metrics():
        message = f"Algorithm '{solver.algorithm}' finds a front, but a repair is one schedule."
        intake.refuse("/solver/algorithm", message)
    if len(settings.labels) > _MOST_LABELS:
        intake.refuse("/labels", f"With the parent's, there are more than {_MOST_LABELS} labels.")


def read_now(request: RescheduleRequest, parent_now: int, at: datetime, intake: Intake) -> int:
    """Every other time depends on it, so a fault here ends the reading."""
    clock = intake.clock
    if request.now is None and clock.origin is None:
        message = "`now` is required, because the problem has no `start` to tell the time by."
        raise InvalidInput([*intake.faults, Fault("/now", message)])
    if request.now is None:
        # A plan for next week has not begun, and two callers' clocks may differ.
        present = clock.ticks_at(at.replace(microsecond=0))
        if present <= intake.furthest:
            return max(parent_now, present)
    now = intake.time(at.isoformat() if request.now is None else request.now, "/now", "`now`")
    if now is not None and now < parent_now:
        times = f"{clock.describe(now)}, is before the parent's, {clock.describe(parent_now)}"
        intake.refuse("/now", f"`now`, {times}. Time cannot run backwards.")
    elif now is not None:
        return now
    raise InvalidInput(intake.faults)
