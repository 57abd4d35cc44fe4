"""What a caller asks for: a solve, or a check of a schedule made elsewhere."""

from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, Discriminator, Field, Tag

from shoploom.schemas.algorithms import algorithms
from shoploom.schemas.base import (
    Amount,
    Count,
    Duration,
    Flag,
    Id,
    Model,
    PlannedTime,
    PositiveAmount,
    Seed,
    Text,
    Time,
)
from shoploom.schemas.events import Event, OnError, Tracking
from shoploom.schemas.metrics import Metric
from shoploom.schemas.problem import Problem
from shoploom.schemas.schedule import Row

DEFAULT_TIME_LIMIT = 10.0


def _web_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or not url.isprintable() or " " in url:
        raise ValueError("Must be an http or https URL.")
    return url


Objective = Annotated[
    Annotated[Metric, Tag("<metric>")] | Annotated[dict[Metric, Amount], Tag("<weights>")],
    Discriminator(lambda value: "<weights>" if isinstance(value, dict) else "<metric>"),
]
Labels = Annotated[dict[Id, Text], Field(max_length=64)]
Webhook = Annotated[str, Field(max_length=2000), AfterValidator(_web_address)]


class GivenRow(Model):
    """A row of a schedule that a caller sends in."""

    job: Id
    operation: Id
    machine: Id
    setup_start: PlannedTime | None = None
    start: PlannedTime
    end: PlannedTime

    @classmethod
    def ignored_fields(cls) -> frozenset[str]:
        # Our own rows can be sent back as they are; the rest of each follows from its times.
        return frozenset(Row.model_fields.keys() - cls.model_fields.keys())


class Uncertainty(Model):
    variation: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.1
    """The standard deviation of each time, as a share of its stated value."""
    samples: Count = 500
    optimize: Flag = False
    """Whether the search minimises the expected objective."""


class SolverSettings(Model):
    algorithm: Id = "auto"
    options: dict[Id, Any] = Field(default_factory=dict)
    """The algorithm's own parameters."""
    time_limit: PositiveAmount | None = None
    """Seconds of search: 10 by default, or no limit where `iterations` is given."""
    stall_limit: PositiveAmount | None = None
    """Stop after this many seconds without improvement."""
    iterations: Count | None = None
    """A budget of work, which makes the result repeatable."""
    seed: Seed | None = None
    threads: Count | None = None
    start_from: list[GivenRow] | None = None
    """A schedule's rows, to begin from."""


class SolveRequest(Model):
    problem: Problem
    objective: Objective | None = None
    """A metric, or a weight for each of several."""
    pareto: Annotated[list[Metric], Field(min_length=2, max_length=3)] | None = None
    """The metrics of a trade-off front, in place of an objective."""
    uncertainty: Uncertainty | None = None
    solver: SolverSettings = Field(default_factory=SolverSettings)
    labels: Labels = Field(default_factory=dict)
    """Your own tags, by which solves can be listed."""
    webhook: Webhook | None = None
    """Called when the solve ends."""
    now: Time | None = None
    """With `events`, for a first plan of a floor that is already at work."""
    events: list[Event] | None = None
    on_error: OnError = "refuse"
    """With `skip`, faulty events are listed in `rejected` and the rest apply."""
    tracking: Tracking | None = None
    """Whether revisions take unreported work to follow the plan: `assumed`, unless there is a
    `now` or `events`."""
    keep_finished: Duration | None = None
    """Jobs that ended longer ago leave each revision. By default all stay."""

    def weights(self) -> dict[str, float]:
        """The objective as a weighted sum. With `pareto`, it is the front's first metric."""
        if isinstance(self.objective, dict):
            return {name: weight for name, weight in self.objective.items() if weight > 0}
        if self.objective is not None:
            return {self.objective: 1.0}
        if front := self.front_metrics():
            return {front[0]: 1.0}
        has_due_dates = any(job.due is not None for job in self.problem.jobs)
        return {"weighted_tardiness" if has_due_dates else "makespan": 1.0}

    def front_metrics(self) -> tuple[str, ...]:
        """The axes of the trade-off front; empty when one schedule is asked for."""
        if self.pareto:
            return tuple(self.pareto)
        algorithm = algorithms().get(self.solver.algorithm)
        return algorithm.default_front if algorithm and algorithm.fronts == "always" else ()


class CheckRequest(Model):
    problem: Problem
    operations: list[GivenRow]
