"""What a caller asks for: a solve, or a check of a schedule made elsewhere."""

from typing import Annotated, Any, Literal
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
    PositiveAmount,
    Seed,
    Text,
    Time,
)
from shoploom.schemas.events import Event, OnError, Tracking
from shoploom.schemas.metrics import Metric
from shoploom.schemas.problem import Problem
from shoploom.schemas.rows import GivenRelease
from shoploom.schemas.rows import GivenRow as GivenRow

DEFAULT_TIME_LIMIT = 10.0
MOST_LEVELS = 10


def _web_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or not url.isprintable() or " " in url:
        raise ValueError("Must be an http or https URL.")
    return url


def _kind_of_objective(value: Any) -> str:
    if isinstance(value, list):
        return "<levels>"
    return "<weights>" if isinstance(value, dict) else "<metric>"


_Metric = Annotated[Metric, Tag("<metric>")]
_Weights = Annotated[dict[Metric, Amount], Tag("<weights>")]
Level = Annotated[
    _Metric | _Weights,
    Discriminator(lambda value: "<weights>" if isinstance(value, dict) else "<metric>"),
]
_Levels = Annotated[list[Level], Field(min_length=1, max_length=MOST_LEVELS), Tag("<levels>")]
Objective = Annotated[_Metric | _Weights | _Levels, Discriminator(_kind_of_objective)]
Labels = Annotated[dict[Id, Text], Field(max_length=64)]
Webhook = Annotated[str, Field(max_length=2000), AfterValidator(_web_address)]


def _as_weights(level: Level) -> dict[str, float]:
    if isinstance(level, dict):
        return {name: weight for name, weight in level.items() if weight > 0}
    return {level: 1.0}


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
    """A metric, a weight for each of several, or a list of those in order of priority."""
    pareto: Annotated[list[Metric], Field(min_length=2, max_length=3)] | None = None
    """The metrics of a trade-off front, in place of an objective."""
    timing: Literal["earliest", "just_in_time"] = "earliest"
    """With `just_in_time`, each job with a `due` starts as late as it can."""
    due_buffer: Duration = 0
    """How long before its `due` a job should end, under `just_in_time`."""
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

    def levels(self) -> list[dict[str, float]]:
        """Weighted sums in order of priority. With `pareto`, the front's first metric."""
        if isinstance(self.objective, list):
            return [_as_weights(level) for level in self.objective]
        if self.objective is not None:
            return [_as_weights(self.objective)]
        if front := self.front_metrics():
            return [{front[0]: 1.0}]
        has_due_dates = any(job.due is not None for job in self.problem.jobs)
        return [{"weighted_tardiness" if has_due_dates else "makespan": 1.0}]

    def weights(self) -> dict[str, float]:
        """The first level, whose value is the schedule's `objective`."""
        return self.levels()[0]

    def front_metrics(self) -> tuple[str, ...]:
        """The axes of the trade-off front; empty when one schedule is asked for."""
        if self.pareto:
            return tuple(self.pareto)
        algorithm = algorithms().get(self.solver.algorithm)
        return algorithm.default_front if algorithm and algorithm.fronts == "always" else ()


class CheckRequest(Model):
    problem: Problem
    operations: list[GivenRow]
    released_pins: list[GivenRelease] = Field(default_factory=list, max_length=200_000)
    """Operations that may start later than their pins."""
