"""How a plan differs from an earlier one."""

from collections.abc import Iterable, Mapping
from typing import Any

from shoploom.domain.clock import to_units
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.rows import Key, Row
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.timing.goal import ChangePrices


def moves(previous: Mapping[Key, Row], plan: Iterable[Row]) -> list[tuple[Row, Row]]:
    pairs = ((previous.get(new.key, new), new) for new in plan)
    return [
        (old, new) for old, new in pairs if (old.start, old.machine) != (new.start, new.machine)
    ]


def price_of(moved: list[tuple[Row, Row]], prices: ChangePrices) -> float:
    return prices.reassignment * _reassigned(moved) + prices.start_shift * _shift(moved)


def changes(revision: Revision, plan: Iterable[Row], schedule: ScheduleDocument) -> dict[str, Any]:
    moved = moves({row.key: row for row in revision.previous}, plan)
    before = {name: to_units(end) for name, end in revision.previous_completions.items()}
    return {
        "moved": len(moved),
        "reassigned": _reassigned(moved),
        "mean_start_shift": round(_shift(moved) / max(len(revision.previous), 1), 6),
        "right_shift_objective": None,
        "jobs": [
            {"id": job["id"], "completion": job["completion"], "previous_completion": old}
            for job in schedule["jobs"]
            if (old := before.get(job["id"], job["completion"])) != job["completion"]
        ],
    }


def _reassigned(moved: list[tuple[Row, Row]]) -> int:
    return sum(old.machine != new.machine for old, new in moved)


def _shift(moved: list[tuple[Row, Row]]) -> float:
    return sum(abs(new.start - old.start) for old, new in moved) / TICKS_PER_UNIT
