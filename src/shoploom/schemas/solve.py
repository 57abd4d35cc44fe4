"""A Solve: the small record of one request to schedule, which clients poll."""

from datetime import datetime
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

Status = Literal["queued", "running", "completed", "failed", "cancelled"]
STATUSES: tuple[Status, ...] = get_args(Status)
FINAL_STATUSES: tuple[Status, ...] = ("completed", "failed", "cancelled")


class _Answer(BaseModel):
    """Every field is always sent, and OpenAPI says so."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


class Progress(_Answer):
    fraction: float = Field(0, description="How much of the search is done, from 0 to 1.")
    elapsed: float = Field(0, description="Seconds of search, over all attempts.")
    objective: float | None = Field(None, description="That of the best schedule stored so far.")


class Outline(_Answer):
    """What was asked, in brief."""

    name: str | None = Field(None, description="The problem's name.")
    jobs: int = 0
    machines: int = 0
    operations: int = 0
    algorithm: str = "auto"
    time_limit: float | None = None
    weights: dict[str, float] = Field({}, description="The objective, as a weight for each metric.")
    pareto: list[str] = Field([], description="The metrics of the front, if one was asked for.")


class Solve(_Answer):
    id: str
    status: Status
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    progress: Progress = Progress()
    stop_reason: str | None = Field(
        None, description="optimal, time_limit, stall_limit, iterations, finished or stopped."
    )
    error: str | None = Field(None, description="Why it failed.")
    labels: dict[str, str] = {}
    parent: str | None = Field(None, description="The solve that this one reschedules.")
    root: str = Field(description="The first solve of its chain; for that one, its own id.")
    what_if: bool = Field(False, description="A what-if, or built on one, and not adopted.")
    outline: Outline = Outline()
    attempts: int = Field(0, description="How often a worker has taken it up.")
    seed: int | None = Field(None, description="The seed used, once the search has ended.")
    threads: int | None = Field(None, description="The threads used, once the search has ended.")
    iterations: int | None = Field(None, description="The work done, once the search has ended.")
    webhook_status: Literal["pending", "delivered", "failed"] | None = None

    @property
    def ended(self) -> bool:
        return self.status in FINAL_STATUSES

    @property
    def has_schedule(self) -> bool:
        return self.progress.objective is not None
