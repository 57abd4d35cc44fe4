"""A scheduling problem as its author writes it. Checks across fields are in `validation`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from shoploom.schemas import iso
from shoploom.schemas.base import (
    Amount,
    Count,
    Duration,
    Flag,
    Id,
    Model,
    PositiveAmount,
    Text,
    Time,
    readable_by,
)

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


TimeUnit = Literal["second", "minute", "hour", "day"]
Weekday = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"], BeforeValidator(_lower_case)
]
TimeOfDay = Annotated[str, readable_by(iso.minute_of_day), Field(examples=["06:00"])]
Date = Annotated[str, readable_by(iso.day), Field(examples=["2027-12-24"])]


class Link(Model):
    """A directed entry of a table: between two families, or between two machines."""

    from_: Id = Field(alias="from")
    to: Id
    duration: Duration


class Setup(Model):
    between: list[Link] = Field(default_factory=list)
    """Changeovers from one family to another. They win over every other rule."""
    to_family: dict[Id, Duration] = Field(default_factory=dict)
    """Changeovers to a family from any other."""
    default: Duration = 0
    initial_family: Id | None = None
    anticipatory: Flag = True
    """Whether a setup may run before its job has arrived."""


class Downtime(Model):
    start: Time
    end: Time | None = None
    """Without one, the machine is out for good."""


class Machine(Model):
    id: Id
    work_center: Id | None = None
    cost_rate: Amount = 0
    """Cost of one time unit of processing."""
    setup: Setup | None = None
    calendar: Id | None = None
    """Without one, the machine always works."""
    downtime: list[Downtime] = Field(default_factory=list)


class Option(Model):
    """One way to do an operation: on a machine, or on any machine of a work centre."""

    machine: Id | None = None
    work_center: Id | None = None
    duration: Duration = 0
    per_unit: Duration = 0
    """Added for each unit of the job's quantity."""
    cost: Amount = 0
    family: Id | None = None


class Pin(Model):
    machine: Id
    start: Time


class Operation(Model):
    id: Id | None = None
    """By default its position in the job, from "1"."""
    options: list[Option] = Field(min_length=1)
    family: Id | None = None
    wait_after: Duration = 0
    """Elapsed time, such as cooling, before the job can move on."""
    pausable: Flag = True
    """Whether it may stop over non-working time."""
    needs: list[Id] = Field(default_factory=list)
    """Resources, of which it holds one unit each from its setup to its end."""
    pin: Pin | None = None


class Job(Model):
    """A production order."""

    id: Id
    operations: list[Operation] = Field(min_length=1)
    release: Time = 0
    due: Time | None = None
    """A date alone means the end of that day."""
    weight: Amount = 1
    quantity: PositiveAmount = 1
    family: Id | None = None
    routing: Literal["fixed", "open"] = "fixed"
    """With `open`, the operations run in any order, one at a time."""
    after: list[Id] = Field(default_factory=list)
    """Jobs that must finish before this one starts."""

    def operation_ids(self) -> list[str]:
        return [step.id or str(number) for number, step in enumerate(self.operations, 1)]


class Transport(Model):
    default: Duration = 0
    between: list[Link] = Field(default_factory=list)
    """From one machine to another, in that direction only."""


class Resource(Model):
    """Operators, tools or fixtures."""

    id: Id
    capacity: Count = 1


class Shift(Model):
    """Wall-clock working hours. An end at or before the start falls on the next day."""

    days: list[Weekday] = Field(min_length=1)
    start: TimeOfDay
    end: TimeOfDay


class Overtime(Model):
    start: Time
    end: Time


class Calendar(Model):
    id: Id
    shifts: list[Shift] = Field(default_factory=list, max_length=200)
    holidays: list[Date] = Field(default_factory=list)
    """Days on which no shift starts."""
    overtime: list[Overtime] = Field(default_factory=list)


class Problem(Model):
    name: Text | None = None
    start: Annotated[str, readable_by(iso.moment)] | None = None
    """The ISO 8601 moment that is time 0. Calendars and ISO times need it."""
    timezone: Annotated[str, readable_by(iso.zone)] = "UTC"
    time_unit: TimeUnit = "minute"
    machines: list[Machine] = Field(min_length=1)
    jobs: list[Job]
    transport: Transport | None = None
    resources: list[Resource] = Field(default_factory=list)
    calendars: list[Calendar] = Field(default_factory=list)

    def work_centers(self) -> dict[str, list[int]]:
        """The positions of the machines in each work centre."""
        members: dict[str, list[int]] = {}
        for position, machine in enumerate(self.machines):
            if machine.work_center is not None:
                members.setdefault(machine.work_center, []).append(position)
        return members
