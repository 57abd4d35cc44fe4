"""A revision: all that a repair needs, with nothing left to look up in an ancestor."""

from typing import Literal, NamedTuple

from pydantic import Field

from shoploom.domain.revision.facts import Facts
from shoploom.domain.revision.rows import Key, Loss, Row, Work
from shoploom.schemas.request import SolveRequest


class Remark(NamedTuple):
    pointer: str
    message: str


class ReleasedPin(NamedTuple):
    job: str
    operation: str
    machine: str
    start: int
    reason: str

    @property
    def key(self) -> Key:
        return self.job, self.operation


class Unscheduled(NamedTuple):
    job: str
    operation: str
    reason: str

    @property
    def key(self) -> Key:
        return self.job, self.operation


class Revision(SolveRequest):
    """A request whose problem has the events applied, and whose floor is already at work."""

    format: Literal[2, 3] = 3
    now: int
    """In ticks, like all times below."""
    freeze: int = 0
    stability: float = 1
    what_if: bool = False
    """Whether its own call asked for a what-if or a promise."""
    live_webhook: str | None = None
    """That of the live plan, which a what-if does not call, and hands on once it is adopted."""
    promised: list[str] = Field(default_factory=list)
    """The jobs that are to end as early as they can."""
    is_first: bool = False
    """Whether there was no plan before it."""
    is_echo: bool = False
    """Whether the call only repeated what its parent says, so that nothing is to be searched."""
    facts: Facts = Field(default_factory=Facts)

    history: list[Work] = Field(default_factory=list)
    lost: list[Loss] = Field(default_factory=list)
    families: dict[str, str | None] = Field(default_factory=dict)
    """What each machine that has worked is set up for."""
    cancelled: list[str] = Field(default_factory=list)
    """Cancelled jobs that had started. The problem keeps only their started operations."""

    previous: list[Row] = Field(default_factory=list)
    """Where the parent's plan had the work that is still to be planned."""
    previous_completions: dict[str, int] = Field(default_factory=dict)
    """Of the parent's jobs whose end may have moved."""
    shifted: list[Row] = Field(default_factory=list)
    """That plan, delayed until it is valid again, with any new work behind it."""
    closed_up: list[Row] = Field(default_factory=list)
    """After good news: the same order, with everything as early as it can be."""
    setting_up: list[Key] = Field(default_factory=list)
    frozen: list[Key] = Field(default_factory=list)
    """The part of either plan that the search leaves as it is, with the setups under way."""
    released_pins: list[ReleasedPin] = Field(default_factory=list)
    unscheduled: list[Unscheduled] = Field(default_factory=list)

    warnings: list[Remark] = Field(default_factory=list)
    rejected: list[Remark] = Field(default_factory=list)
