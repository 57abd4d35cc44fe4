"""The columns of the lists that go to the floor."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from functools import partial
from itertools import pairwise
from typing import Any

from shoploom.app.exporting.plan import Limit, Period, Plan
from shoploom.app.exporting.wording import Row, figure, label, span_text, when
from shoploom.app.importing.schedules import EXACT_TIMES, ROW_TIMES
from shoploom.app.importing.tables.grids.sheet import key

Columns = dict[str, Callable[[Row], Any]]
"""Each heading, with what gives a row's value under it."""

SHORT_UNITS = {"second": "s", "minute": "min", "hour": "h", "day": "days"}
_MOST_PAUSES = 3
_READ_BACK = {"load", "batch", "option", "state", "setupstart", key(EXACT_TIMES)}


def plain(*fields: str) -> Columns:
    return {label(field): partial(_get, field) for field in fields}


def times(*fields: str) -> Columns:
    return {label(field): partial(when, field=field) for field in fields}


def in_use(columns: Columns, rows: Sequence[Row]) -> Columns:
    """Those that some row has a value for."""
    return {
        heading: value
        for heading, value in columns.items()
        if any((cell := value(row)) not in (None, "") and cell is not False for row in rows)
    }


def local_limit(plan: Plan, field: Limit, job: str) -> date | float | None:
    moment = plan.limit_at(job, field)
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    return moment or plan.limit(job, field)


def common_work_columns(plan: Plan) -> Columns:
    """The first columns of every machine's list."""
    optional = {
        "Due": lambda row: local_limit(plan, "due", row["job"]),
        **plain("family", "state", "pinned"),
    }
    return {
        **plain("job", "operation", "machine"),
        **times("setup_start", "start", "end"),
        "Quantity": plan.quantity,
        **in_use(optional, plan.rows),
    }


def further_work_columns(plan: Plan, common: Columns, rows: Sequence[Row]) -> Columns:
    """`common`, and after it what these rows have to say."""
    unit = SHORT_UNITS[plan.problem.time_unit]
    lengths: Columns = {
        f"Setup time ({unit})": lambda row: _length(plan.setup_parts(row)),
        f"Run time ({unit})": lambda row: _length(plan.run_parts(row)),
    }
    optional: Columns = {
        "Pauses": _pauses,
        "People": partial(_holders, plan, are_people=True),
        "Tools": partial(_holders, plan, are_people=False),
        "Load": partial(_get, "batch"),
        "Option": plan.stated_option,
        **_lateness(plan),
    }
    return with_attributes(common | lengths | in_use(optional, rows), rows, plan.attributes)


def person_columns(plan: Plan, stretches: Sequence[Row]) -> Columns:
    """Each of `stretches` is an operation's row with the person's entry under `hold`."""
    columns: Columns = {
        "From": lambda row: when(row["hold"], "start"),
        "To": lambda row: when(row["hold"], "end"),
        **plain("machine", "job", "operation"),
        "Task": _task,
        "Quantity": plan.quantity,
    }
    optional: Columns = {
        "Amount": lambda row: row["hold"]["amount"],
        "Group": lambda row: row["hold"].get("group"),
        "Load": partial(_get, "batch"),
        "Due": lambda row: local_limit(plan, "due", row["job"]),
        **plain("state"),
        **_lateness(plan),
    }
    if all(row["hold"]["amount"] == 1 for row in stretches):
        del optional["Amount"]
    return with_attributes(columns | in_use(optional, stretches), stretches, plan.attributes)


def unscheduled_columns(plan: Plan, rows: Sequence[Row]) -> Columns:
    due: Columns = {"Due": lambda row: local_limit(plan, "due", row["job"])}
    columns = plain("job", "operation", "reason") | {"Quantity": plan.quantity} | in_use(due, rows)
    return with_attributes(columns, rows, plan.attributes)


def exact_times(rows: Sequence[Row]) -> Columns:
    """A date cell loses fractions of a second and the offset, which `shoploom check` needs."""

    def stamps(row: Row) -> str:
        return " ".join(row.get(f"{field}_at") or "" for field in ROW_TIMES)

    offsets = {stamps(row)[-6:] for row in rows}
    is_needed = len(offsets) > 1 or any("." in stamps(row) for row in rows)
    return {EXACT_TIMES: stamps} if is_needed else {}


def with_attributes(
    columns: Columns, rows: Sequence[Row], attributes: Callable[[Row], dict[tuple[str, str], Any]]
) -> Columns:
    """An attribute's heading is its name, with its owner if another column has that name."""
    by_row = {id(row): attributes(row) for row in rows}
    columns, taken = dict(columns), {*map(key, columns), *_READ_BACK}

    def value(attribute: tuple[str, str], row: Row) -> Any:
        return by_row[id(row)].get(attribute)

    for owner, name in dict.fromkeys(pair for found in by_row.values() for pair in found):
        heading = f"{name} ({owner})" if key(name) in taken else name
        taken.add(key(heading))
        columns[heading] = partial(value, (owner, name))
    return columns


def _get(field: str, row: Row) -> Any:
    return row.get(field)


def _length(parts: list[Period]) -> float:
    return round(sum(end - start for start, end in parts), 6)


def _lateness(plan: Plan) -> Columns:
    def text(by_job: dict[str, float], row: Row) -> str | None:
        length = by_job.get(row["job"])
        return span_text(length, plan.problem.time_unit) if length else None

    return {"Late by": partial(text, plan.late), "Past deadline": partial(text, plan.missed)}


def _holders(plan: Plan, row: Row, *, are_people: bool) -> str:
    names = (hold["id"] for hold in plan.holds(row) if (hold["id"] in plan.people) == are_people)
    return ", ".join(dict.fromkeys(names))


def _pauses(row: Row) -> str:
    segments = row.get("segments") or ()
    lines = [
        f"{_short(when(before, 'end'))} – {_short(when(after, 'start'))}"
        for before, after in pairwise(segments[: _MOST_PAUSES + 1])
    ]
    more = len(segments) - 1 - _MOST_PAUSES
    return "\n".join(lines + [f"and {more} more"] * (more > 0))


def _short(moment: datetime | float | None) -> str:
    return f"{moment:%a %H:%M}" if isinstance(moment, datetime) else figure(moment or 0)


def _task(row: Row) -> str:
    hold = row["hold"]
    phases = {"set up": hold["start"] < row["start"], "run": hold["end"] > row["start"]}
    return " and ".join(phase for phase, is_in_it in phases.items() if is_in_it)
