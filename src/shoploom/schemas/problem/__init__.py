"""A scheduling problem as its author writes it. Checks across fields are in `validation`."""

from typing import Annotated, Literal

from pydantic import Field

from shoploom.schemas import iso
from shoploom.schemas.base import Model, Text, readable_by
from shoploom.schemas.problem.calendars import WEEKDAYS, Calendar, Downtime, Overtime, Shift
from shoploom.schemas.problem.jobs import Job, Operation, Option, Pin, Predecessor
from shoploom.schemas.problem.machines import Batch, Changeover, Link, Machine, Setup, Transport
from shoploom.schemas.problem.resources import (
    Consumption,
    Delivery,
    Material,
    Need,
    Resource,
    ResourceDowntime,
    as_need,
)

__all__ = [
    "WEEKDAYS",
    "Batch",
    "Calendar",
    "Changeover",
    "Consumption",
    "Delivery",
    "Downtime",
    "Job",
    "Link",
    "Machine",
    "Material",
    "Need",
    "Operation",
    "Option",
    "Overtime",
    "Pin",
    "Predecessor",
    "Problem",
    "Resource",
    "ResourceDowntime",
    "Setup",
    "Shift",
    "TimeUnit",
    "Transport",
    "as_need",
]

TimeUnit = Literal["second", "minute", "hour", "day"]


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
    materials: list[Material] = Field(default_factory=list, max_length=100_000)

    def work_centers(self) -> dict[str, list[int]]:
        """The positions of the machines in each work centre."""
        members: dict[str, list[int]] = {}
        for position, machine in enumerate(self.machines):
            if machine.work_center is not None:
                members.setdefault(machine.work_center, []).append(position)
        return members

    def groups(self) -> dict[str, list[int]]:
        """The positions of the resources in each group."""
        members: dict[str, list[int]] = {}
        for position, resource in enumerate(self.resources):
            for group in dict.fromkeys(resource.groups):
                members.setdefault(group, []).append(position)
        return members
