"""A schedule as a workbook: key figures, jobs, and a dispatch list for each machine and person."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shoploom.app.exporting.columns import (
    Columns,
    common_work_columns,
    exact_times,
    further_work_columns,
    in_use,
    local_limit,
    person_columns,
    plain,
    times,
    unscheduled_columns,
    with_attributes,
)
from shoploom.app.exporting.plan import Plan
from shoploom.app.exporting.sheets import Book, SheetNames, new_book
from shoploom.app.exporting.wording import Row, label, main_delay, when
from shoploom.app.importing.schedules import EXACT_TIMES
from shoploom.domain.clock import SECONDS_PER_UNIT

_OUR_SHEETS = ("Summary", "Jobs", "Machines", "Operations", "Unscheduled", "Lost work")
_SHARES = ("Utilization", "On time")
_LATENESS = ("Tardiness", "Late", "Past deadline")


class _Table(NamedTuple):
    name: str
    columns: Columns
    rows: Sequence[Row]
    owner: str | None = None
    """The machine or person whose dispatch list it is."""
    hidden: Sequence[str] = ()
    """The headings of columns that are of no use on paper."""


def workbook(plan: Plan) -> bytes:
    content = io.BytesIO()
    with new_book(content) as book:
        for table in _tables(plan):
            _write(book, table)
    return content.getvalue()


def _tables(plan: Plan) -> Iterator[_Table]:
    schedule = plan.schedule
    machines, resources = schedule["machines"], schedule.get("resources") or []
    names = SheetNames([*_OUR_SHEETS, *["Resources"] * bool(resources)])
    lists, stretches = plan.rows_by_machine(), _stretches(plan)
    machine_sheets = {machine: names.new(machine) for machine in lists}
    person_sheets = {person: names.new(person) for person in stretches}
    common = common_work_columns(plan)
    everything = further_work_columns(plan, common, plan.rows) | exact_times(plan.rows)

    yield _Table("Summary", plain("figure", "value"), list(_summary(plan)))
    yield _Table("Jobs", _job_columns(plan), schedule["jobs"])
    yield _Table("Machines", _machine_columns(machines, machine_sheets), machines)
    yield _Table("Operations", everything, schedule["operations"], hidden=[EXACT_TIMES])
    if resources:
        yield _Table("Resources", _resource_columns(person_sheets), resources)
    if rows := schedule.get("unscheduled"):
        yield _Table("Unscheduled", unscheduled_columns(plan, rows), rows)
    if rows := schedule.get("lost_work"):
        columns = plain("job", "operation", "machine", "reason") | times("start", "end")
        yield _Table("Lost work", columns, rows)
    for machine, rows in lists.items():
        columns = further_work_columns(plan, common, rows)
        yield _Table(machine_sheets[machine], columns, rows, machine, hidden=["Machine"])
    for person, rows in stretches.items():
        yield _Table(person_sheets[person], person_columns(plan, rows), rows, person)


def _write(book: Book, table: _Table) -> None:
    name, columns, rows, owner, hidden = table
    cells = [[_worded(value(row)) for value in columns.values()] for row in rows]
    sheet = book.sheet(
        name, list(columns), cells, title=owner or name, is_brief=owner is not None, hidden=hidden
    )
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    for at, heading in enumerate(columns):
        kind = "share" if heading in _SHARES else "brief" if owner is not None else "number"
        is_lateness = heading.startswith(_LATENESS)
        for number, (row, values) in enumerate(zip(rows, cells, strict=True), 1):
            style = "late" if is_lateness and values[at] else "past" * (row.get("state") == "done")
            book.write(
                sheet, number, at, values[at], style, "rounded" if _is_long(values[at]) else kind
            )


def _is_long(value: Any) -> bool:
    """Whether it is a figure whose last decimals tell nothing."""
    return isinstance(value, float) and value > 1 and round(value, 2) != value


def _worded(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _stretches(plan: Plan) -> dict[str, list[Row]]:
    """Each person's work in order of time; a crew's too."""
    lists: dict[str, list[Row]] = {r.id: [] for r in plan.problem.resources if r.id in plan.people}
    for row in plan.rows:
        for hold in row.get("resources") or ():
            if hold["id"] in lists:
                lists[hold["id"]].append(row | {"hold": hold})
    return {
        name: sorted(rows, key=lambda row: row["hold"]["start"]) for name, rows in lists.items()
    }


def _summary(plan: Plan) -> Iterator[Row]:
    schedule, problem = plan.schedule, plan.problem
    changes = schedule.get("changes") or {}
    figures = {
        "problem": problem.name,
        "start": schedule.get("start"),
        "time_zone": problem.timezone if problem.start else None,
        "time_unit": problem.time_unit,
        "rescheduled_at": when(schedule, "now"),
        **{name: schedule.get(name) for name in ("objective", "lower_bound", "optimal")},
        **schedule["metrics"],
        **{name: schedule.get(name) for name in ("bottleneck", "bottleneck_resource")},
        "missed_deadlines": len(plan.missed) or None,
        **{name: value for name, value in changes.items() if name != "jobs"},
    }
    for metric, spread in (schedule.get("risk") or {}).get("metrics", {}).items():
        figures |= {f"{metric} under variation, {name}": value for name, value in spread.items()}
    return ({"figure": label(name), "value": v} for name, v in figures.items() if v is not None)


def _job_columns(plan: Plan) -> Columns:
    rows, hours = plan.schedule["jobs"], SECONDS_PER_UNIT[plan.problem.time_unit] / 3600
    columns: Columns = {
        "Job": lambda row: row["id"],
        "Quantity": lambda row: getattr(plan.jobs.get(row["id"]), "quantity", None),
        "Weight": lambda row: getattr(plan.jobs.get(row["id"]), "weight", None),
        "Due": lambda row: local_limit(plan, "due", row["id"]),
        **times("completion"),
        **plain("tardiness", "flow_time"),
        "Main delay": main_delay,
    }
    chances = {
        job["id"]: job["on_time_probability"]
        for job in (plan.schedule.get("risk") or {}).get("jobs", ())
    }
    optional: Columns = {
        "On time": lambda row: chances.get(row["id"]),
        **plain("cancelled"),
        "Late (hours)": lambda row: (
            round(row["tardiness"] * hours, 2) if row["tardiness"] else None
        ),
        "Late (days)": lambda row: (
            round(row["tardiness"] * hours / 24, 2) if row["tardiness"] else None
        ),
        "Deadline": lambda row: local_limit(plan, "deadline", row["id"]),
        "Past deadline (hours)": lambda row: (
            round(by * hours, 2) if (by := plan.missed.get(row["id"])) else None
        ),
    }
    return with_attributes(
        columns | in_use(optional, rows), rows, lambda row: plan.attributes({"job": row["id"]})
    )


def _machine_columns(rows: Sequence[Row], sheets: Mapping[str, str]) -> Columns:
    def attributes(row: Row) -> dict[tuple[str, str], Any]:
        return {("machine", name): value for name, value in (row.get("attributes") or {}).items()}

    columns: Columns = {
        "Machine": lambda row: row["id"],
        **plain("work_center", "utilization", "processing", "setup", "idle"),
        "Dispatch list": lambda row: sheets[row["id"]],
    }
    return with_attributes(columns, rows, attributes)


def _resource_columns(sheets: Mapping[str, str]) -> Columns:
    return {
        "Resource": lambda row: row["id"],
        **plain("capacity", "utilization"),
        "Dispatch list": lambda row: sheets.get(row["id"]),
    }
