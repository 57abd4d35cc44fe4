"""A call to reschedule: what has happened, and how the plan is to be repaired."""

from pydantic import ConfigDict, Field

from shoploom.schemas.base import Amount, Duration, Flag, Model, Time
from shoploom.schemas.events import Event, OnError, Tracking
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import Labels, Objective, SolverSettings, Webhook


class RescheduleRequest(Model):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"now": 10, "events": [], "freeze": 5, "solver": {"time_limit": 2}}]
        }
    )

    now: Time | None = None
    """By default the present. A problem without a `start` has no clock, and needs it."""
    problem: Problem | None = None
    """A fresh snapshot, matched by ids. Jobs that it lacks are cancelled. Events apply after it."""
    events: list[Event] = Field(default_factory=list)
    on_error: OnError = "refuse"
    """With `skip`, faulty events are listed in `rejected` and the rest apply."""
    tracking: Tracking | None = None
    """Whether unreported work is `assumed` to follow the plan. By default the parent's."""
    keep_finished: Duration | None = None
    """Jobs that ended longer ago leave the problem. By default the parent's."""
    what_if: Flag = False
    """The revision is never the latest, unless it is adopted."""
    promise: Flag = False
    """A what-if in which the added jobs end as early as they can without making others late."""
    freeze: Duration = 0
    """Work planned to start this soon after `now` keeps its machine and its order."""
    stability: Amount = 1
    """Multiplies the price of changing the plan. With 0, changes are free."""
    objective: Objective | None = None
    """By default the parent's."""
    solver: SolverSettings = Field(default_factory=SolverSettings)
    labels: Labels = Field(default_factory=dict)
    """Added to the parent's."""
    webhook: Webhook | None = None
    """By default the parent's; a what-if inherits none."""
