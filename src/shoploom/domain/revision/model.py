"""A revision: all that a repair needs, with nothing left to look up in an ancestor.

Times here are integer ticks, and things are named by id, because jobs come and go along a chain.
"""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from pydantic import Field

from shoploom.domain.clock import to_ticks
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


def slots_of(schedule: dict[str, Any]) -> Iterator[Slot]:
    for row in schedule["operations"]:
        times = to_ticks(row["setup_start"]), to_ticks(row["start"]), to_ticks(row["end"])
        yield Slot(row["job"], row["operation"], row["machine"], *times)


class Work(NamedTuple):
    """An operation whose processing has begun."""

    job: str
    operation: str
    machine: str
    setup_start: int
    start: int
    end: int
    done: bool = False
    reported: bool = False
    """Whether it is known to have begun, rather than taken from the plan."""
    start_reported: bool = False
    end_reported: bool = False
    owed: int = 0
    """Processing that waits for a machine that is out until further notice. `end` is FOREVER."""

    @property
    def key(self) -> Key:
        return self.job, self.operation

    @property
    def slot(self) -> Slot:
        return Slot(self.job, self.operation, self.machine, self.setup_start, self.start, self.end)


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
    sets_up: bool
    """Whether the setup was finished, which leaves the machine set up for `family`."""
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

    @property
    def key(self) -> Key:
        return self.job, self.operation


class Revision(SolveRequest):
    """A request whose problem has the events applied, and whose floor is already at work."""

    format: Literal[1] = 1
    now: int
    what_if: bool = False
    """Whether its own call asked for a what-if or a promise."""
    freeze: int = 0
    stability: float = 1
    history: list[Work] = Field(default_factory=list)
    lost: list[Loss] = Field(default_factory=list)
    previous: list[Slot] = Field(default_factory=list)
    """Where the parent's plan had each operation that is still to be done."""
    shifted: list[Slot] = Field(default_factory=list)
    """That plan, delayed until it is valid again, with any new work behind it."""
    frozen: list[Key] = Field(default_factory=list)
    """The part of `shifted` that the search leaves as it is."""
    changeovers: list[Changeover] = Field(default_factory=list)
    cancelled: list[str] = Field(default_factory=list)
    """Cancelled jobs that had started. The problem keeps only their started operations."""
    released_pins: list[ReleasedPin] = Field(default_factory=list)
    unscheduled: list[Stranded] = Field(default_factory=list)
