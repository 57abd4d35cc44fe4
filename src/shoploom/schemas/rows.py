"""The rows of a schedule: as they are served, and as a caller sends them in."""

from typing import Annotated, Literal

from pydantic import Field

from shoploom.schemas.answer import Answer, AttributeValues
from shoploom.schemas.base import Amount, Id, Model, PlannedTime
from shoploom.schemas.revision import ReleasedPin


class Segment(Answer):
    """One uninterrupted part of a paused operation."""

    start: float
    end: float
    start_at: str | None = None
    end_at: str | None = None


class Hold(Answer):
    """A person's stretch of work, or a tool's whole phase with its pauses."""

    id: str
    group: str | None = None
    """Only where the resource was asked for as a member of a group."""
    amount: float
    start: float
    end: float
    start_at: str | None = None
    end_at: str | None = None


class Place(Answer):
    machine: str
    start: float
    end: float


class Resumption(Answer):
    setup_start: float
    start: float
    setup_start_at: str | None = None
    start_at: str | None = None


class Row(Answer):
    job: str
    operation: str
    machine: str
    option: int = 0
    """The position of the chosen option among those stated, from 0."""
    setup_start: float
    start: float
    end: float
    setup_start_at: str | None = None
    start_at: str | None = None
    end_at: str | None = None
    segments: list[Segment] | None = None
    """Only where the operation pauses: its working parts."""
    resources: list[Hold] | None = None
    """Only where the operation has needs."""
    batch: str | None = None
    """The same for all operations of one oven load."""
    attributes: AttributeValues | None = None
    critical: bool = False
    """Whether it is on a chain of operations that decides the last end or a job's lateness."""
    family: str | None = None
    pinned: bool = False
    state: Literal["done", "running", "paused", "planned"] | None = None
    """Only after rescheduling."""
    resumes: Resumption | None = None
    """When paused work is set up again, and goes on."""
    previous: Place | None = None
    """Where the parent's plan had it, if it has moved."""


class GivenSegment(Model):
    start: PlannedTime
    end: PlannedTime

    @classmethod
    def ignored_fields(cls) -> frozenset[str]:
        return frozenset(("start_at", "end_at"))


class GivenHold(GivenSegment):
    id: Id
    group: Id | None = None
    amount: Amount = 1


class GivenRow(Model):
    """A row of a schedule that a caller sends in."""

    job: Id
    operation: Id
    machine: Id
    setup_start: PlannedTime | None = None
    start: PlannedTime
    end: PlannedTime
    option: Annotated[int, Field(strict=True, ge=0, le=10**9)] | None = None
    """Needed only where several options name its machine."""
    resources: list[GivenHold] | None = None
    batch: Id | None = None
    segments: list[GivenSegment] | None = None

    @classmethod
    def ignored_fields(cls) -> frozenset[str]:
        # Our own rows can be sent back as they are; the rest of each follows from the problem.
        return frozenset(Row.model_fields.keys() - cls.model_fields.keys())


class GivenRelease(Model):
    """An entry of a schedule's `released_pins`."""

    job: Id
    operation: Id

    @classmethod
    def ignored_fields(cls) -> frozenset[str]:
        return frozenset(ReleasedPin.model_fields.keys() - cls.model_fields.keys())
