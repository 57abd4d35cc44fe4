"""Builds each order's job from its rows."""

from typing import Any

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.cells.attributes import attributes_of
from shoploom.app.importing.tables.cells.quantities import exact, plain
from shoploom.app.importing.tables.columns.fields import JOB_FIELDS, STEP_FIELDS
from shoploom.app.importing.tables.record import Record, agreed
from shoploom.app.importing.tables.work.orders import Order, Step

Data = dict[str, Any]
_PROBLEM_NAMES = {
    **dict.fromkeys(("job_family", "operation_family", "option_family"), "family"),
    **{"load_size": "size", "option_needs": "needs"},
}
_OPTION_FIELDS = ("duration", "per_unit", "cycle_size", "max_duration", "cost", "family")


def build_job(order: Order) -> Data:
    _assign_families(order)
    owner = f"job {quoted(order.id)}"
    job = {"id": order.id, **_renamed(agreed(order.rows, tuple(JOB_FIELDS), owner))}
    product = {name: str(value) for name, value in order.rows[-1].pick("product").items()}
    if attributes := product | attributes_of(order.rows, "job"):
        job["attributes"] = attributes
    job["operations"] = [_operation(step) for step in order.open_steps()]
    return job


def _renamed(values: Data) -> Data:
    return {_PROBLEM_NAMES.get(field, field): value for field, value in values.items()}


def _assign_families(order: Order) -> None:
    """A plain `family` column means the job's, the operation's or the option's: the widest fit."""
    steps = order.open_steps()
    working = {record for step in steps for record in step.rows}
    groups = [("job_family", order.rows), *(("operation_family", step.rows) for step in steps)]
    for field, records in groups:
        families = [record.values.get("family") for record in records]
        stated = set(families) - {None}
        is_shared = all(f or r not in working for f, r in zip(families, records, strict=True))
        if len(stated) != 1 or any(field in record.values for record in records):
            continue
        if is_shared or not any(families[1:]):
            for record in records:
                if "family" in record.values:
                    record.values[field] = record.values.pop("family")


def _operation(step: Step) -> Data:
    first, owner = step.rows[0], f"operation {quoted(step.id)}"
    is_unnamed = first.table.is_exact and "operation" not in first.values
    operation: Data = (
        {} if is_unnamed and "status" not in first.table.header.columns else {"id": step.id}
    )
    operation |= _renamed(agreed(step.rows, tuple(STEP_FIELDS), owner))
    operation["options"] = [_option(record) for record in step.rows]
    if attributes := attributes_of(step.rows, "operation"):
        operation["attributes"] = attributes
    _check_distinct(step)
    machine, start = operation.pop("pin_machine", None), operation.pop("pin_start", None)
    if start is not None:
        pinned = next(record for record in step.rows if "pin_start" in record.values)
        operation["pin"] = {"machine": machine or pinned.values.get("machine"), "start": start}
    elif machine is not None:
        first.fault("pin_machine", "a pin needs a pin_start too")
    return operation


def _check_distinct(step: Step) -> None:
    """Options may repeat a machine only with other needs."""
    seen: dict[tuple[str, str, str], Record] = {}
    for record in step.rows if len(step.rows) > 1 and not step.rows[0].table.is_exact else ():
        for field, name in _place(record).items():
            needs = repr(record.values.get("option_needs"))
            if (first := seen.setdefault((field, name, needs), record)) is not record:
                record.fault(
                    field,
                    f"row {first.row} already has this operation on {quoted(name)}. Remove "
                    "one, or tell them apart by their operation or a sequence column",
                )


def _place(record: Record) -> Data:
    """Where a row has both, it places the machine in the work centre, and runs on the machine."""
    return record.pick("machine") or record.pick("work_center")


def _option(record: Record) -> Data:
    values, columns = record.values, record.table.header.columns
    option = _place(record) | _renamed(
        record.pick(*_OPTION_FIELDS, "option_family", "option_needs")
    )
    if "setup_time" in values:
        option["duration"] = plain(exact(values["setup_time"]) + exact(values.get("duration", 0)))
    if not _place(record):
        record.lacks("machine" if "machine" in columns else "work_center")
    if "duration" not in option and "per_unit" not in option:
        record.lacks(next(f for f in ("duration", "output_rate", "per_unit") if f in columns))
    return option
