"""Judges any schedule against its Problem.

It is a second opinion on the solver, so it shares only the reading of times with it: it has its
own calendars, families and setups, and never sees a Floor.
"""

from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import Any

from shoploom.checker.jobs import job_violations
from shoploom.checker.machines import machine_violations, resource_violations
from shoploom.checker.metrics import measure
from shoploom.checker.sheet import Sheet
from shoploom.schemas.bulk import collector_paused
from shoploom.schemas.problem import Problem
from shoploom.schemas.schedule import CheckReport, Violation

__all__ = ["CheckReport", "Violation", "check"]

_MOST_VIOLATIONS = 1000


@collector_paused()
def check(problem: Problem, rows: Iterable[Mapping[str, Any]]) -> CheckReport:
    """The problem must have passed validation. A row without `setup_start` sets up just in time."""
    sheet = Sheet(problem, rows)
    found = chain(
        sheet.unmatched,
        machine_violations(sheet),
        job_violations(sheet),
        resource_violations(sheet),
    )
    violations = list(islice(found, _MOST_VIOLATIONS))
    if next(found, None):
        message = f"Only the first {_MOST_VIOLATIONS} violations are listed."
        violations.append(Violation(kind="more", message=message))
    metrics = measure(sheet) if sheet.is_complete else None
    return CheckReport(valid=not violations, violations=violations, metrics=metrics)
