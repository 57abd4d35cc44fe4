"""The checker's opinion of a revised schedule, and that the past stands."""

import math
from collections.abc import Iterator

from shoploom.checker import Checker
from shoploom.domain.clock import to_units
from shoploom.domain.revision.model import Revision
from shoploom.schemas.schedule import Violation
from shoploom.solver.contract import ScheduleDocument


def audit(revision: Revision, schedule: ScheduleDocument) -> Iterator[Violation]:
    yield from Checker(revision.problem).verify(schedule)
    frozen = set(revision.frozen)
    fixed = {row.key: row.slot for row in revision.history}
    fixed |= {slot.key: slot for slot in revision.shifted if slot.key in frozen}
    for row in schedule["operations"]:
        job, operation = row["job"], row["operation"]
        if (slot := fixed.get((job, operation))) and not (
            row["machine"] == slot.machine
            and all(
                math.isclose(row[name], to_units(getattr(slot, name)), rel_tol=1e-15)
                for name in ("setup_start", "start", "end")
            )
        ):
            message = f"Job '{job}', operation '{operation}' has begun or is frozen, but has moved."
            yield Violation(kind="past", message=message, job=job, operation=operation)
