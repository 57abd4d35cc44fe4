"""A schedule as it is served. Times are numbers in the problem's time unit.

The solver builds these documents as plain data; the models describe them for OpenAPI and tests.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Metrics(Answer):
    makespan: float
    mean_tardiness: float
    max_tardiness: float
    tardy_jobs: int
    weighted_tardiness: float
    mean_flow_time: float
    total_setup: float
    total_cost: float
    total_idle: float


class Segment(Answer):
    """One uninterrupted part of a paused operation."""

    start: float
    end: float
    start_at: str | None = None
    end_at: str | None = None


class Place(Answer):
    machine: str
    start: float
    end: float


class Row(Answer):
    job: str
    operation: str
    machine: str
    setup_start: float
    start: float
    end: float
    setup_start_at: str | None = None
    start_at: str | None = None
    end_at: str | None = None
    segments: list[Segment] | None = None
    """Only where the operation pauses over non-working time."""
    critical: bool = False
    """Whether it is on a chain of operations that decides the last end or a job's lateness."""
    family: str | None = None
    pinned: bool = False
    state: Literal["done", "running", "paused", "planned"] | None = None
    """Only after rescheduling."""
    previous: Place | None = None
    """Where the parent's plan had it, if it has moved."""


class Delays(Answer):
    """Where a job's flow time went. The parts add up to it."""

    processing: float
    queueing: dict[str, float]
    """Waiting for each machine."""
    setups: float
    transport_and_waits: float
    non_working: float
    other_jobs: float
    """Waiting for the jobs in `after`."""
    resources: float
    pins: float = 0
    """Waiting for a pinned start, with the machine free."""
    before_start: float = 0
    """From a release in the past to time 0."""


class JobRow(Answer):
    id: str
    completion: float
    tardiness: float
    release: float = 0
    due: float | None = None
    flow_time: float = 0
    completion_at: str | None = None
    due_at: str | None = None
    delays: Delays | None = None
    """Only for a late job."""
    cancelled: bool = False


class MachineRow(Answer):
    id: str
    utilization: float
    """The share of its working time, up to the makespan, spent on processing and setups."""
    work_center: str | None = None
    processing: float = 0
    setup: float = 0
    idle: float = 0
    non_working: list[tuple[float, float]] = []
    """When it does not work, up to the makespan."""


class Spread(Answer):
    mean: float
    p50: float
    p90: float


class JobRisk(Answer):
    id: str
    on_time_probability: float


class Risk(Answer):
    samples: int
    """How many were drawn: fewer than asked for only where the shop is large."""
    metrics: dict[str, Spread]
    jobs: list[JobRisk]


class MovedJob(Answer):
    id: str
    completion: float | None
    """None for a job that now has unscheduled work."""
    previous_completion: float | None
    """None for a job that had unscheduled work."""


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
    jobs: list[MovedJob] = []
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


class Schedule(Answer):
    objective: float
    lower_bound: float | None
    optimal: bool
    """True only when proven."""
    metrics: Metrics
    bottleneck: str | None = None
    """The id of the machine with the highest utilization."""
    time_unit: str = "minute"
    start: str | None = None
    """Time 0 in ISO 8601, where the problem has a start."""
    timezone: str = "UTC"
    jobs: list[JobRow]
    machines: list[MachineRow]
    operations: list[Row]
    risk: Risk | None = None
    now: float | None = None
    """This and the fields below are there only after rescheduling."""
    now_at: str | None = None
    changes: Changes | None = None
    unscheduled: list[Unscheduled] | None = None
    lost_work: list[LostWork] | None = None
    released_pins: list[ReleasedPin] | None = None
    exceeded_waits: list[ExceededWait] | None = None
    warnings: list[Remark] | None = None
    """What was settled, where the reports did not fit each other or the problem."""
    rejected: list[Remark] | None = None
    """The events that `on_error: "skip"` left out."""
    promises: list[Promise] | None = None


class Violation(Answer):
    kind: str
    message: str
    job: str | None = None
    operation: str | None = None
    machine: str | None = None


class CheckReport(Answer):
    valid: bool
    violations: list[Violation]
    metrics: dict[str, int | float] | None
    """None unless every operation has one row, on a machine that can do it."""
