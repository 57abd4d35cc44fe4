"""Judges any schedule against its Problem.

It is a second opinion on the solver, so it shares only the reading of times with it: it has its
own calendars, families and setups, and never sees an Instance.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from shoploom.checker.entry import Row
from shoploom.checker.figures import figure_violations
from shoploom.checker.jobs import job_violations
from shoploom.checker.lanes import Lane, lanes_of
from shoploom.checker.machines import machine_violations
from shoploom.checker.material import material_violations
from shoploom.checker.metrics import known_metrics, missed_deadlines
from shoploom.checker.needs import need_violations
from shoploom.checker.ovens import oven_violations
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Key, Shop
from shoploom.checker.terms import Terms
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import CheckRequest
from shoploom.schemas.schedule import CheckReport, Violation

__all__ = ["CheckReport", "Checker", "Violation", "check", "check_request"]

_MOST_LISTED = 1000


class Checker:
    """For many schedules of one problem, which must have passed validation. Not thread-safe."""

    @collector_paused()
    def __init__(self, problem: Problem) -> None:
        self._shop = Shop(problem)

    @collector_paused()
    def check(self, rows: Iterable[Row], released_pins: Iterable[Key] = ()) -> CheckReport:
        """Anybody's rows. What they leave out is inferred, or named in the warnings."""
        return self._report(Sheet(self._shop, rows, Terms(frozenset(released_pins))))

    @collector_paused()
    def check_revision(self, rows: Iterable[Row], standing: Mapping[str, Any]) -> CheckReport:
        """Likewise for rows with a `state`. `standing` has `now` and the revision's lists."""
        return self._report(Sheet(self._shop, rows, replace(Terms.of(standing), is_own=False)))

    def _report(self, sheet: Sheet) -> CheckReport:
        lanes = lanes_of(sheet)
        violations = _listed(_violations(sheet, lanes), "violations")
        is_complete = len(sheet.rows) == len(self._shop.operations)
        metrics = known_metrics(sheet, lanes) if is_complete else None
        for job, late in missed_deadlines(sheet).items():
            message = f"Job '{job}' ends {sheet.clock.describe_length(late)} after its deadline."
            sheet.warnings.append(Violation(kind="deadline", message=message, job=job))
        warnings = _listed(iter(sheet.warnings), "warnings")
        return CheckReport(
            valid=not violations, violations=violations, warnings=warnings, metrics=metrics
        )

    @collector_paused()
    def verify(self, schedule: Mapping[str, Any]) -> list[Violation]:
        """A whole document of our own: its rows and, if those hold, its figures.

        One with a `now` is a revision. Its rows that are not `planned` are exempt from the rules,
        but keep their machines, resources and material from the others.
        """
        sheet = Sheet(self._shop, schedule["operations"], Terms.of(schedule))
        lanes = lanes_of(sheet)
        violations = _listed(_violations(sheet, lanes), "violations")
        return violations or _listed(figure_violations(schedule, sheet, lanes), "violations")


def check(problem: Problem, rows: Iterable[Row], released_pins: Iterable[Key] = ()) -> CheckReport:
    return Checker(problem).check(rows, released_pins)


def check_request(request: CheckRequest) -> CheckReport:
    released = [(pin.job, pin.operation) for pin in request.released_pins]
    return check(request.problem, [row.model_dump() for row in request.operations], released)


def _violations(sheet: Sheet, lanes: list[Lane]) -> Iterator[Violation]:
    yield from sheet.unmatched
    if sheet.shop.resources:
        yield from need_violations(sheet, lanes)
    yield from machine_violations(sheet, lanes)
    yield from oven_violations(sheet, lanes)
    yield from job_violations(sheet)
    yield from material_violations(sheet)


def _listed(found: Iterator[Violation], noun: str) -> list[Violation]:
    listed = list(islice(found, _MOST_LISTED))
    if next(found, None):
        message = f"Only the first {_MOST_LISTED} {noun} are listed."
        listed.append(Violation(kind="more", message=message))
    return listed
