"""What a schedule says beside its rows where it follows reports from the floor."""

from pydantic import Field

from shoploom.schemas.answer import Answer


class MovedJob(Answer):
    id: str
    completion: float
    previous_completion: float


class Changes(Answer):
    """How a repaired plan differs from its parent's."""

    moved: int
    """Operations with another start or machine."""
    reassigned: int
    """Operations with another machine."""
    mean_start_shift: float
    """Earlier or later, over all operations that both plans had still to do."""
    right_shift_objective: float | None
    """What merely delaying the old plan would score."""
    jobs: list[MovedJob] = Field([])
    """Each job whose end moved."""


class Remark(Answer):
    pointer: str
    """To the event or field of the call that it is about; empty if there is none."""
    message: str


class Promise(Answer):
    job: str
    completion: float | None
    """None where some of its work is unscheduled."""
    completion_at: str | None = None


class ExceededWait(Answer):
    job: str
    operation: str
    """The one whose `max_wait_after` is exceeded."""
    by: float


class Unscheduled(Answer):
    job: str
    operation: str
    reason: str


class LostWork(Answer):
    """Machine time spent on an operation that was given up, or had to begin again."""

    job: str
    operation: str
    machine: str
    setup_start: float
    start: float
    end: float
    """Equal to `start` where only a setup was lost."""
    setup_start_at: str | None = None
    start_at: str | None = None
    end_at: str | None = None
    family: str | None = None
    """What it left the machine set up for; none where its setup was not finished."""
    reason: str


class ReleasedPin(Answer):
    job: str
    operation: str
    machine: str
    start: float
    reason: str
