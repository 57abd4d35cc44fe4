"""A revision: all that a repair needs, with nothing left to look up in an ancestor.

Times here are integer ticks, and things are named by id, because jobs come and go along a chain.
"""

from typing import Literal, NamedTuple

from pydantic import Field

from shoploom.schemas.request import SolveRequest

Key = tuple[str, str]
"""A job's id and an operation's."""


class Slot(NamedTuple):
    """The place that a plan gave to an operation."""

    job: str
    operation: str
    machine: str
    setup_start: int
    start: int
    end: int

    @property
    def key(self) -> Key:
        return self.job, self.operation


class Work(NamedTuple):
    """An operation whose processing has begun."""

    job: str
    operation: str
    machine: str
    setup_start: int
    start: int
    end: int
    setup: int = 0
    processing: int = 0
    """With `setup`, the machine's working time that it takes."""
    done: bool = False
    reported: bool = False
    """Whether it is known to have begun, rather than taken from the plan."""
    start_reported: bool = False
    end_reported: bool = False
    owed: int = 0
    """Processing that waits for a machine that is out until further notice; `end` is the halt."""

    @property
    def key(self) -> Key:
        return self.job, self.operation


class Changeover(NamedTuple):
    """A setup that has begun, for an operation that has not."""

    slot: Slot
    ready_at: int
    """When the setup ends."""


class Loss(NamedTuple):
    """Machine time spent on an operation that was then given up, or must begin again."""

    job: str
    operation: str
    machine: str
    setup_start: int
    start: int
    end: int
    """Equal to `start` where only a setup was lost."""
    family: str | None
    reason: str


class ReleasedPin(NamedTuple):
    job: str
    operation: str
    machine: str
    start: int
    reason: str


class Stranded(NamedTuple):
    """An operation that cannot be planned as things are."""

    job: str
    operation: str
    reason: str


class Revision(SolveRequest):
    """A request whose problem has the events applied, and whose floor is already at work."""

    format: Literal[1] = 1
    now: int
    freeze: int = 0
    stability: float = 1
    history: list[Work] = Field(default_factory=list)
    changeovers: list[Changeover] = Field(default_factory=list)
    previous: list[Slot] = Field(default_factory=list)
    """Where the parent's plan had each operation that is still to be done."""
    lost: list[Loss] = Field(default_factory=list)
    cancelled: list[str] = Field(default_factory=list)
    """Cancelled jobs. The problem keeps only what they had started."""
    released_pins: list[ReleasedPin] = Field(default_factory=list)
    unscheduled: list[Stranded] = Field(default_factory=list)
