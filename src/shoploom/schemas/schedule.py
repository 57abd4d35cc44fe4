"""A schedule as it is served. Times are numbers in the problem's time unit.

The solver builds these documents as plain data; the models describe them for OpenAPI and tests.
"""

from pydantic import Field

from shoploom.schemas.answer import Answer, AttributeValues
from shoploom.schemas.revision import (
    Changes,
    ExceededWait,
    LostWork,
    Promise,
    ReleasedPin,
    Remark,
    Unscheduled,
)
from shoploom.schemas.rows import Row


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
    weighted_earliness: float = 0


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
    material: float = 0
    batching: float = 0
    """Waiting for the rest of an oven load, and for its longer operations."""


class JobRow(Answer):
    id: str
    completion: float
    tardiness: float
    release: float = 0
    due: float | None = None
    deadline: float | None = None
    quantity: float = 1
    earliness: float = 0
    flow_time: float = 0
    completion_at: str | None = None
    due_at: str | None = None
    deadline_at: str | None = None
    delays: Delays | None = None
    """Only for a late job."""
    cancelled: bool = False
    attributes: AttributeValues | None = None


class MachineRow(Answer):
    id: str
    utilization: float
    """The share of its working time, up to the makespan, spent on processing and setups."""
    work_center: str | None = None
    processing: float = 0
    setup: float = 0
    idle: float = 0
    non_working: list[tuple[float, float]] = Field([])
    """When it does not work, up to the makespan."""
    unlimited: bool = False
    batch_capacity: float | None = None
    attributes: AttributeValues | None = None


class ResourceRow(Answer):
    id: str
    utilization: float
    """The share of its capacity that is held while it is there, up to the makespan."""
    capacity: float = 1
    non_working: list[tuple[float, float]] = Field([])
    """When it is away, up to the makespan."""


class MissedDeadline(Answer):
    job: str
    by: float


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


class Schedule(Answer):
    objective: float
    lower_bound: float | None
    optimal: bool
    """True only when proven."""
    metrics: Metrics
    bottleneck: str | None = None
    """The id of the machine with the highest utilization."""
    bottleneck_resource: str | None = None
    """The id of the resource with the highest utilization."""
    time_unit: str = "minute"
    start: str | None = None
    """Time 0 in ISO 8601, where the problem has a start."""
    timezone: str = "UTC"
    jobs: list[JobRow]
    machines: list[MachineRow]
    resources: list[ResourceRow] = Field([])
    operations: list[Row]
    missed_deadlines: list[MissedDeadline] = Field([])
    released_pins: list[ReleasedPin] | None = None
    """Pins that could not be kept."""
    risk: Risk | None = None
    now: float | None = None
    """This and the fields below are there only after rescheduling."""
    now_at: str | None = None
    changes: Changes | None = None
    unscheduled: list[Unscheduled] | None = None
    lost_work: list[LostWork] | None = None
    held_jobs: list[str] | None = None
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
    warnings: list[Violation] = Field([])
    """What could not be judged from the rows."""
    metrics: dict[str, int | float] | None
    """None unless every operation has one row, on a machine that can do it."""
