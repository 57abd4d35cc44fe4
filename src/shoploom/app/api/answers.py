"""The answers that only the API gives. Solves, problems and schedules are in `schemas`."""

from typing import Any, Literal

from fastapi import Response

from shoploom.schemas.answer import Answer
from shoploom.schemas.solve import Solve
from shoploom.schemas.summary import Summary


class JsonText(Response):
    """JSON that is already text, and so is neither validated nor encoded again."""

    media_type = "application/json"


class SolvePage(Answer):
    items: list[Solve]
    next: str | None
    """The `cursor` of the next page; null on the last."""


class FrontPoint(Answer):
    index: int
    """Pass it as `point` to fetch or reschedule this schedule."""
    metrics: dict[str, int | float]


class Front(Answer):
    points: list[FrontPoint]


class HistoryPoint(Answer):
    elapsed: float
    objective: float


class History(Answer):
    points: list[HistoryPoint]


class Validation(Answer):
    valid: Literal[True]
    summary: Summary
    warnings: list[str]


class ImportedColumn(Answer):
    header: str
    field: str | None
    """What the column was read as; null if it was ignored."""
    sheet: str | None = None
    """Its file or sheet, where orders and operations are in two."""


class ImportedProblem(Answer):
    problem: dict[str, Any]
    """A valid Problem."""
    now: float | str | None = None
    """This and `events` are there only with work in progress. Send both with the problem."""
    events: list[dict[str, Any]] | None = None
    warnings: list[str]
    columns: list[ImportedColumn]


class AlgorithmEntry(Answer):
    name: str
    summary: str
    source: str | None
    """The paper, by author and title."""
    fronts: Literal["never", "optional", "always"]
    """Whether it answers `pareto`."""
    supports: list[str]
    """The features of a problem that it takes."""
    optimizes_risk: bool
    """Whether it honours `uncertainty.optimize`."""
    options: dict[str, Any]
    """The JSON Schema of `solver.options`."""
    defaults: dict[str, Any]


class Algorithms(Answer):
    items: list[AlgorithmEntry]


class ExampleEntry(Answer):
    name: str
    title: str
    description: str


class Examples(Answer):
    items: list[ExampleEntry]


class Liveness(Answer):
    status: Literal["alive"]


class Readiness(Answer):
    status: Literal["ready"]
    workers: int
