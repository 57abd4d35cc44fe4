"""Jobs, their operations, and the ways in which each can be done."""

from typing import Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from shoploom.schemas.base import (
    Amount,
    Attributes,
    Duration,
    Flag,
    Id,
    Model,
    Part,
    Portion,
    PositiveAmount,
    Time,
)
from shoploom.schemas.problem.resources import MOST_NEEDS, Consumption, NeedOrId


class Option(Part):
    """One way to do an operation: on a machine, or on any machine of a work centre."""

    machine: Id | None = None
    work_center: Id | None = None
    duration: Duration = 0
    per_unit: Duration = 0
    """Added for each unit of the job's quantity, or for each cycle."""
    cycle_size: Portion | None = None
    """How many pieces one cycle makes at most."""
    cost: Amount = 0
    family: Id | None = None
    needs: list[NeedOrId] = Field(default_factory=list, max_length=MOST_NEEDS)
    """Added to those of the machine and the operation."""
    max_duration: Duration | None = None
    """In an oven, it may not share a load that lasts longer."""


class Pin(Model):
    machine: Id
    start: Time


class Predecessor(Model):
    """An operation to wait for. With `job` alone, that job's completion."""

    operation: Id | None = None
    job: Id | None = None
    """By default the same job."""
    wait: Duration = 0


class Operation(Part):
    id: Id | None = None
    """By default its position in the job, from "1"."""
    options: list[Option] = Field(min_length=1)
    family: Id | None = None
    keeps_family: Flag = False
    """Maintenance, a trial or a break: it needs no setup, and leaves the machine set up as it was.
    In an oven it shares a load only with such work."""
    wait_after: Duration = 0
    """Elapsed time, such as cooling, before the job can move on."""
    max_wait_after: Duration | None = None
    """The next operation starts at most this long after this one's end."""
    transfer_batch: Portion | None = None
    """Pieces move on this many at a time, so the next operation may overlap this one."""
    pausable: Flag = True
    """Whether it may stop over non-working time."""
    needs: list[NeedOrId] = Field(default_factory=list)
    """The people and tools that it holds. A bare id is one unit, from its setup to its end."""
    after: list[Predecessor] = Field(default_factory=list, max_length=1000)
    size: Amount | None = None
    """What it takes of an oven's capacity; by default the job's quantity."""
    consumes: list[Consumption] = Field(default_factory=list, max_length=100)
    pin: Pin | None = None
    attributes: Attributes | None = None

    @classmethod
    def tidied(cls, data: Any) -> Any:
        data = super().tidied(data)
        if type(data) is dict and type(data.get("options")) is list:
            return {**data, "options": [Option.tidied(option) for option in data["options"]]}
        return data


class Job(Model):
    """A production order."""

    id: Id
    operations: list[Operation] = Field(min_length=1)
    release: Time = 0
    due: Time | None = None
    """A date alone means the end of that day."""
    deadline: Time | None = None
    """Comes before any objective. A date alone means the end of that day."""
    weight: Amount = 1
    earliness_weight: Amount = 1
    quantity: PositiveAmount = 1
    family: Id | None = None
    routing: Literal["fixed", "open", "graph"] = "fixed"
    """`open`: in any order, one at a time. `graph`: ordered only by the operations' `after`."""
    after: list[Id] = Field(default_factory=list)
    """Jobs that must finish before this one starts."""
    attributes: Attributes | None = None

    @field_validator("operations", mode="wrap")
    @classmethod
    def _tidy_if_refused(cls, value: Any, read: ValidatorFunctionWrapHandler) -> Any:
        try:
            return read(value)
        except ValidationError:
            if type(value) is not list:
                raise
        return read([Operation.tidied(operation) for operation in value])

    def operation_ids(self) -> list[str]:
        return [step.id or str(number) for number, step in enumerate(self.operations, 1)]
