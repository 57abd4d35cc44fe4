"""A schedule as CSV: one row an operation, under the names that the JSON uses."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from shoploom.app.exporting.plan import Limit, Plan
from shoploom.app.exporting.wording import Row

_ALWAYS = ("job", "operation", "machine", "setup_start", "start", "end")
_TIMES_AND_STATE = ("setup_start_at", "start_at", "end_at", "family", "state")
_OF_THE_JOB = ("due", "quantity")
_FURTHER = ("due_at", "deadline", "deadline_at", "resources", "batch", "option", "reason")
_LIMITS: tuple[Limit, ...] = ("due", "deadline")
_FORMULA_OPENERS = ("=", "+", "-", "@")


def operations_csv(plan: Plan) -> bytes:
    """Columns are only ever added at the end, since programs read them by position."""
    left_out = [row | {"state": "unscheduled"} for row in plan.schedule.get("unscheduled") or ()]
    of_job = {name: _job_cells(plan, name) for name in plan.jobs}
    rows = [
        row | of_job.get(row["job"], {}) | _own_cells(plan, row)
        for row in [*plan.schedule["operations"], *left_out]
    ]
    filled = dict.fromkeys(name for row in rows for name, cell in row.items() if cell is not None)
    columns = [
        *_ALWAYS,
        *(name for name in _TIMES_AND_STATE if name in filled),
        *_OF_THE_JOB,
        *(name for name in _FURTHER if name in filled),
        *(name for name in filled if name.startswith(("job.", "operation."))),
    ]
    return as_csv(columns, ([row.get(name) for name in columns] for row in rows))


def _job_cells(plan: Plan, job: str) -> Row:
    cells: Row = {"quantity": plan.jobs[job].quantity}
    for field in _LIMITS:
        moment = plan.limit_at(job, field)
        cells |= {field: plan.limit(job, field), f"{field}_at": moment and moment.isoformat()}
    return cells


def _own_cells(plan: Plan, row: Row) -> Row:
    return {
        "resources": "; ".join(dict.fromkeys(hold["id"] for hold in plan.holds(row))) or None,
        "option": plan.stated_option(row),
        **{f"{owner}.{name}": value for (owner, name), value in plan.attributes(row).items()},
    }


def as_csv(columns: Iterable[str], rows: Iterable[Iterable[Any]]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in rows)
    text = stream.getvalue()
    # Excel needs the byte-order mark to recognise UTF-8; ASCII spares other programs from it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_OPENERS):
        return f"'{value}"
    return value
