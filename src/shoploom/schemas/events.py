"""What a caller reports from the floor."""

from typing import Annotated, Literal

from pydantic import Field

from shoploom.schemas.base import Amount, Duration, Id, Model, PositiveAmount, Time
from shoploom.schemas.problem import Delivery, Job

MOST_DELIVERIES = 10_000


class MachineDown(Model):
    type: Literal["machine_down"]
    machine: Id
    start: Time | None = None
    """By default `now`. Without one, this sets the end of a breakdown that is under way."""
    end: Time | None = None
    """Without one, the machine is out until a `machine_up`."""
    interrupted: Literal["resume", "restart"] | None = None
    """By default a pausable operation resumes once the outage has an end; any other restarts."""


class MachineUp(Model):
    type: Literal["machine_up"]
    machine: Id
    at: Time | None = None
    """By default `now`. It ends the breakdown at that moment, or else the planned downtime."""


class ResourceDown(Model):
    type: Literal["resource_down"]
    resource: Id
    amount: PositiveAmount | None = None
    """By default all of it."""
    start: Time | None = None
    """By default `now`. Without one, this sets the end of an absence that is under way."""
    end: Time | None = None
    """Without one, it is away until a `resource_up`."""


class ResourceUp(Model):
    type: Literal["resource_up"]
    resource: Id
    amount: PositiveAmount | None = None
    """By default all that is away."""
    at: Time | None = None
    """By default `now`."""


class OvertimeAdded(Model):
    """It names one of `machine`, `resource` and `calendar`."""

    type: Literal["overtime_added"]
    machine: Id | None = None
    resource: Id | None = None
    calendar: Id | None = None
    start: Time
    end: Time


class JobAdded(Model):
    type: Literal["job_added"]
    job: Job


class JobReplaced(Model):
    type: Literal["job_replaced"]
    job: Job
    """A whole job, under an id in use. Operations that have begun stand."""


class JobCancelled(Model):
    type: Literal["job_cancelled"]
    job: Id


class JobChanged(Model):
    type: Literal["job_changed"]
    job: Id
    due: Time | None = None
    deadline: Time | None = None
    weight: Amount | None = None
    release: Time | None = None
    quantity: PositiveAmount | None = None
    """It changes the length of operations that have not started."""


class JobHeld(Model):
    type: Literal["job_held"]
    job: Id


class JobReleased(Model):
    type: Literal["job_released"]
    job: Id


class OperationProgress(Model):
    type: Literal["operation_progress"]
    job: Id
    operation: Id
    state: Literal["not_started", "planned", "setup", "running", "paused", "done"]
    """`planned`, as our rows have it, means `not_started`."""
    machine: Id | None = None
    """By default the planned one."""
    start: Time | None = None
    """When its processing began; in the state `setup`, when the setup did."""
    end: Time | None = None
    """When it ended or was paused. While it or its setup runs, when that is expected to end."""
    remaining: Duration | None = None
    """Working time that it still needs at `at`; in the state `setup`, that the setup does."""
    done_quantity: Amount | None = None
    """The pieces made so far, in place of `remaining`."""
    at: Time | None = None
    """When the report was made, by default `now`. An older one never overrides a newer."""


class OperationPinned(Model):
    type: Literal["operation_pinned"]
    job: Id
    operation: Id
    machine: Id
    start: Time


class OperationUnpinned(Model):
    type: Literal["operation_unpinned"]
    job: Id
    operation: Id


class DeliveryChanged(Model):
    type: Literal["delivery_changed"]
    material: Id
    deliveries: list[Delivery] = Field(max_length=MOST_DELIVERIES)
    """They take the place of all that was expected from `now` on."""


Event = Annotated[
    MachineDown
    | MachineUp
    | ResourceDown
    | ResourceUp
    | OvertimeAdded
    | JobAdded
    | JobReplaced
    | JobCancelled
    | JobChanged
    | JobHeld
    | JobReleased
    | OperationProgress
    | OperationPinned
    | OperationUnpinned
    | DeliveryChanged,
    Field(discriminator="type"),
]
Tracking = Literal["assumed", "reported"]
OnError = Literal["refuse", "skip"]
