"""When machines and people work."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from shoploom.schemas import iso
from shoploom.schemas.base import Id, Model, Time, readable_by

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


Weekday = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"], BeforeValidator(_lower_case)
]
TimeOfDay = Annotated[str, readable_by(iso.minute_of_day), Field(examples=["06:00"])]
Date = Annotated[str, readable_by(iso.day), Field(examples=["2027-12-24"])]


class Downtime(Model):
    start: Time
    end: Time | None = None
    """Without one, it is out for good."""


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
