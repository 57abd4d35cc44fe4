"""What a schedule document says about its rows, held against the checker's own figures."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from shoploom.checker.lanes import Lane
from shoploom.checker.metrics import known_metrics, missed_deadlines
from shoploom.checker.sheet import Sheet
from shoploom.domain.clock import to_units
from shoploom.schemas.schedule import Violation


def figure_violations(
    schedule: Mapping[str, Any], sheet: Sheet, lanes: list[Lane]
) -> Iterator[Violation]:
    # Where times are too large to be exact, each row may add its error to a sum.
    slack = 1e-7 + to_units(sheet.tolerance) * len(sheet.rows)

    def differ(stated: float | None, own: float) -> bool:
        return stated is None or not math.isclose(stated, own, rel_tol=1e-9, abs_tol=slack)

    for name, own in known_metrics(sheet, lanes).items():
        if differ(stated := schedule["metrics"].get(name), own):
            message = f"The schedule gives `{name}` as {stated}, but its rows give {own}."
            yield Violation(kind="metrics", message=message)
    listed = {each["job"]: each["by"] for each in schedule.get("missed_deadlines") or ()}
    missed = missed_deadlines(sheet)
    for job in listed | missed:
        if differ(stated := listed.get(job, 0), own := to_units(missed.get(job, 0))):
            message = f"Job '{job}' misses its deadline by {own}, but the schedule says {stated}."
            yield Violation(kind="deadline", message=message, job=job)
    for row in schedule.get("jobs") or ():
        if differ(row["completion"], own := to_units(sheet.completions.get(row["id"], 0))):
            message = f"Job '{row['id']}' ends at {own}, but the schedule says {row['completion']}."
            yield Violation(kind="metrics", message=message, job=row["id"])
