"""Sorts a table's rows into orders, and marks those that are not work to be done."""

from dataclasses import dataclass, field

from shoploom.app.importing.draft import listed
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.columns.fields import JOB_FIELDS, TIME
from shoploom.app.importing.tables.grids.sheet import as_text
from shoploom.app.importing.tables.record import Record, State
from shoploom.app.importing.tables.table import Table
from shoploom.app.importing.tables.work.statuses import BEGUN, OVER, Statuses

_WORK = ("machine", "work_center", "pin_machine", "setup_time", *TIME)
_STEP = ("operation", "sequence")
_LEFT_OUT = "ignored as finished or cancelled"


@dataclass(eq=False)
class Step:
    """One operation: a row for each of its options."""

    rows: list[Record] = field(default_factory=list)
    id: str = ""

    @property
    def is_left_out(self) -> bool:
        return all(record.is_left_out for record in self.rows)

    @property
    def sequence(self) -> float | None:
        sequence: float | None = self.rows[0].values.get("sequence")
        return sequence


@dataclass
class Order:
    id: str
    rows: list[Record] = field(default_factory=list)
    """Every row of the order: even a finished operation's may be the one with the due date."""
    work: list[Record] = field(default_factory=list)
    """The rows that are options of operations, left out or not."""
    steps: list[Step] = field(default_factory=list)
    is_scattered: bool = False

    def open_steps(self) -> list[Step]:
        return [step for step in self.steps if not step.is_left_out]


def orders_by_job(table: Table, jobs_sheet: Table | None) -> list[Order]:
    """In the order of their first rows."""
    orders: dict[str, Order] = {}
    order = None
    for record in table.records:
        if "job" in record.values:
            name = as_text(record.values["job"])
            previous, order = order, orders.setdefault(name, Order(name))
            order.is_scattered |= bool(order.rows) and previous is not order
        elif not record.pick("operation", "machine", "work_center", "pin_machine"):
            record.note("ignored, with no job, operation or machine")
            continue
        if order is None:
            record.lacks("job")
        else:
            order.rows.append(record)
    for record in jobs_sheet.records if jobs_sheet else ():
        if order := orders.get(as_text(record.values.get("job", ""))):
            order.rows.append(record)
        else:
            record.note("ignored, as the job has no operations")
    return list(orders.values())


def select_work(orders: list[Order], table: Table, options: ImportOptions) -> None:
    statuses = Statuses(options.skip_status)
    for order in orders:
        _read_states(order, table, statuses)
        _select(order, keeps_history=options.progress == "history")
    if statuses.unknown:
        table.remarks.warn(
            f"Rows with the status {listed(sorted(statuses.unknown))} are planned in full. "
            "To leave them out, list the status in the option skip_status."
        )


def leave_out(record: Record) -> None:
    """Its place in the routing stays, so that the other operations keep their ids."""
    record.note(_LEFT_OUT)
    record.is_left_out = True
    record.values = record.pick(*JOB_FIELDS, *_STEP, "family")


def _read_states(order: Order, table: Table, statuses: Statuses) -> None:
    job_state: State = "open"
    by_step: dict[tuple[object, ...], State] = {}
    for record in sorted(order.rows, key=lambda record: record.table is table):
        job_status = as_text(record.values.pop("job_status", ""))
        status = as_text(record.values.pop("status", ""))
        step = tuple(record.pick(*_STEP).values())
        if not step and not record.pick(*_WORK):
            job_status, status = status or job_status, ""
        if job_status:
            job_state = statuses.state_of(job_status)
            if job_state in BEGUN and not table.header.columns.keys() & {"status", "done_quantity"}:
                record.note(
                    "the order has begun, but no column says how far, so it is planned in full"
                )
        if job_state in OVER:
            record.state = job_state
        else:
            # An operation's further options need not repeat that it is over.
            record.state = statuses.state_of(status) if status else by_step.get(step, "open")
        if step and record.state in OVER and not table.header.layout.is_erp:
            by_step[step] = record.state


def _select(order: Order, *, keeps_history: bool) -> None:
    has_work = any(record.pick(*_WORK) for record in order.rows)
    for record in order.rows:
        is_step = has_work and bool(record.pick(*_STEP, *_WORK))
        is_whole = bool(record.pick("machine", "work_center") and record.pick(*TIME))
        is_history = keeps_history and record.state == "done" and (is_whole or not is_step)
        if record.state in OVER and not is_history:
            leave_out(record)
        elif not has_work:
            record.note("ignored, with no machine and no duration")
        if is_step:
            order.work.append(record)
        else:
            record.values = record.pick(*JOB_FIELDS, "family", "product")
