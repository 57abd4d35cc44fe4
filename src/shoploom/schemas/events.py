"""What a caller reports from the floor, and how the plan is to be repaired."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from shoploom.schemas.base import Amount, Duration, Id, Model, PositiveAmount, Time
from shoploom.schemas.problem import Job
from shoploom.schemas.request import Labels, Objective, SolverSettings, Webhook


class MachineDown(Model):
    type: Literal["machine_down"]
    machine: Id
    start: Time | None = None
    """By default `now`. It may be earlier or later."""
    end: Time | None = None
    """Without one, the machine is out until a `machine_up`."""
    interrupted: Literal["resume", "restart"] | None = None
    """By default a pausable operation resumes if the outage has an end; any other restarts."""


class MachineUp(Model):
    type: Literal["machine_up"]
    machine: Id
    at: Time | None = None
    """By default `now`. It ends whatever downtime the machine has at that moment."""


class JobAdded(Model):
    type: Literal["job_added"]
    job: Job


class JobCancelled(Model):
    type: Literal["job_cancelled"]
    job: Id


class JobChanged(Model):
    type: Literal["job_changed"]
    job: Id
    due: Time | None = None
    weight: Amount | None = None
    release: Time | None = None
    quantity: PositiveAmount | None = None
    """It changes the length of operations that have not started."""


class OperationProgress(Model):
    type: Literal["operation_progress"]
    job: Id
    operation: Id
    state: Literal["not_started", "running", "done"]
    machine: Id | None = None
    """By default the planned one."""
    start: Time | None = None
    end: Time | None = None
    """When it ended or, while it runs, when it is expected to."""
    remaining: Duration | None = None
    """Working time that it still needs at `now`."""


Event = Annotated[
    MachineDown | MachineUp | JobAdded | JobCancelled | JobChanged | OperationProgress,
    Field(discriminator="type"),
]


class RescheduleRequest(Model):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"now": 10, "events": [], "freeze": 5, "solver": {"time_limit": 2}}]
        }
    )

    now: Time | None = None
    """By default the present. A problem without a `start` has no clock, and needs it."""
    events: list[Event] = Field(default_factory=list)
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
    """By default the parent's."""
