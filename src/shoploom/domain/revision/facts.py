"""What is known of the floor. The past is worked out from these facts, anew in each call.

Times are ticks and amounts millionths. Things are named by id, as jobs come and go along a chain.
"""

from copy import copy
from dataclasses import dataclass, field, fields
from typing import Literal, NamedTuple

from shoploom.domain.calendar import Interval
from shoploom.domain.revision.rows import Key, Loss, Row
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.problem import Job, Pin, ResourceDowntime

Kind = Literal["machine", "resource"]
State = Literal["not_started", "setup", "running", "paused", "done"]


class Report(NamedTuple):
    """An `operation_progress` event."""

    job: str
    operation: str
    state: State
    at: int
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    remaining: int | None = None
    done_quantity: float | None = None
    planned_machine: str | None = None
    """It counts only if no report of the operation names a machine."""
    source: Literal["dated", "undated", "inferred"] = "dated"
    """An undated report is as old as its call. An inferred one stands for facts that are gone."""

    @property
    def key(self) -> Key:
        return self.job, self.operation

    @property
    def tells_progress(self) -> bool:
        return (self.end, self.remaining, self.done_quantity) != (None, None, None)


class Notice(NamedTuple):
    """An event that says that a machine or a resource is down, or up."""

    kind: Kind
    id: str
    is_down: bool
    time: int
    end: int = FOREVER
    has_start: bool = True
    """Without one, `time` is that of the call."""
    amount: int | None = None
    interrupted: Literal["resume", "restart", "removed"] | None = None
    """A machine that a snapshot lacks is `removed`, and its work restarts."""


class Overtime(NamedTuple):
    kind: Literal["machine", "resource", "calendar"]
    id: str
    start: int
    end: int


class Amendment(NamedTuple):
    """A job's work was changed or cancelled. What began before that is as it was before."""

    at: int
    before: Job
    after: Job | None
    is_cancelled: bool = False
    """A job that a snapshot lacks counts as cancelled only if work is left out."""
    begun: tuple[str, ...] = ()
    """The operations that were known to have begun, which matters for a start right `at`."""


class SetUpFor(NamedTuple):
    """The last work on a machine among the jobs that have left."""

    end: int
    family: str | None


@dataclass
class Facts:
    reports: list[Report] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    """Both in the order of their arrival."""
    followed: list[Row] = field(default_factory=list)
    """What the plan said when its time came, under `assumed` tracking."""
    waits: list[tuple[Key, Interval]] = field(default_factory=list)
    """When that plan had work pause for people who were busy."""
    assumed_until: int = 0
    abandoned: list[Loss] = field(default_factory=list)
    """Work and setups that a plan gave up."""

    amendments: dict[str, Amendment] = field(default_factory=dict)
    quantities: dict[str, dict[str, float]] = field(default_factory=dict)
    """By job and operation: what work makes that began before its job's quantity changed."""
    added: dict[str, str] = field(default_factory=dict)
    """A digest of each job as an event added it, by which a repeat is known."""
    held: list[str] = field(default_factory=list)
    holds: list[tuple[str, Interval]] = field(default_factory=list)
    """When each job was on hold, as far as that is known. One that is under way lasts for ever."""
    released_pins: list[tuple[Key, Pin]] = field(default_factory=list)
    """They are out of the problem, and come back if they can hold again."""

    planned_downtime: dict[str, list[ResourceDowntime]] = field(default_factory=dict)
    """Of each "kind/id" that has notices: its downtime without them."""
    overtime: list[Overtime] = field(default_factory=list)
    calendar_copies: dict[str, str] = field(default_factory=dict)
    """Calendars made to give one user of a shared one overtime, each with its original."""

    retired: dict[str, int] = field(default_factory=dict)
    """Jobs that left under `keep_finished`, and when each was last heard of."""
    set_up_for: dict[str, SetUpFor] = field(default_factory=dict)
    consumed: dict[str, int] = field(default_factory=dict)
    """Material that those jobs took."""
    kept_from: int = 0
    """The schedule says nothing of the time before this."""
    forgotten_until: int = 0
    """Nor is anything known of working time before this."""

    def copy(self) -> "Facts":
        return Facts(**{each.name: copy(getattr(self, each.name)) for each in fields(self)})
