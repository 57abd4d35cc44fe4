"""Builds each order's job from its rows."""

import re
from collections import Counter
from decimal import Decimal
from typing import Any

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.tables.layouts import JOB_FIELDS
from shoploom.app.importing.tables.orders import Order
from shoploom.app.importing.tables.quantities import plain
from shoploom.app.importing.tables.table import Record

Step = list[Record]
"""The rows of one operation: one for each of its options."""

_NUMBERED = re.compile(r"(\D{0,20})([0-9]{1,20}(?:\.[0-9]{1,9})?)")


def natural_key(name: str) -> list[str]:
    """Sorts WO-9 before WO-10."""
    return [part.zfill(30) for part in re.split("([0-9]+)", name)] + [name]


def agreed(records: list[Record], fields: tuple[str, ...], owner: str) -> dict[str, Any]:
    """The values that several rows give for one thing. Blanks are fine; disagreement is not."""
    values: dict[str, Any] = {}
    sources: dict[str, Record] = {}
    for record in records:
        for field in fields:
            if field not in record.values:
                continue
            value, source = record.values[field], sources.setdefault(field, record)
            if values.setdefault(field, value) != value:
                earlier = f"{quoted(values[field])} in {source.place[0].lower()}{source.place[1:]}"
                record.fault(field, f"{owner} has {quoted(value)} here but {earlier}")
    return values


def routing(order: Order) -> list[Step]:
    """The order's operations, by their sequence numbers, their own numbers, or as they stand."""
    steps = _steps(order.work)
    places = _stated_places(steps) or _numbered_places(steps)
    if places is None or places == sorted(places):
        return steps
    order.is_scattered = True
    return [steps[at] for at in sorted(range(len(steps)), key=places.__getitem__)]


def _steps(work: list[Record]) -> list[Step]:
    if work[0].table.header.layout.headers:
        return [[record] for record in work]  # An ERP's export has no alternatives.
    steps: dict[object, Step] = {}
    latest_by_name: dict[str, Step] = {}
    step: Step = []
    for record in work:
        previous = step
        name, sequence = record.values.get("operation"), record.values.get("sequence")
        if name is None and sequence is None and step and step[0].pick("operation", "sequence"):
            record.note("with no operation, read as another option of the operation above")
        elif name in latest_by_name and sequence is None:
            step = latest_by_name[name]
            if step is not previous and not _NUMBERED.fullmatch(name):
                record.note(
                    "read as another option of the earlier operation of that name. "
                    "If it is a second visit, add a sequence column"
                )
        elif name is None and sequence is not None and step[:1] and _sequence(step) == sequence:
            pass
        else:
            is_anonymous = name is None and sequence is None
            step = steps.setdefault(record.row if is_anonymous else (name, sequence), [])
        step.append(record)
        if name is not None:
            latest_by_name[name] = step
    return list(steps.values())


def _sequence(step: Step) -> float | None:
    sequence: float | None = step[0].values.get("sequence")
    return sequence


def _stated_places(steps: list[Step]) -> list[float] | None:
    places = [place for step in steps if (place := _sequence(step)) is not None]
    counts = Counter(places)
    for step in steps if places else ():
        if _sequence(step) is None:
            step[0].note("with no sequence number, so the job's numbers were not used")
        elif counts[step[0].values["sequence"]] > 1:
            step[0].note("operations with the same sequence number run in the order of their rows")
    return places if len(places) == len(steps) else None


def _numbered_places(steps: list[Step]) -> list[float] | None:
    """From ids like 10, 0020 or Op30."""
    matches = [_NUMBERED.fullmatch(step[0].values.get("operation", "")) for step in steps]
    numbered = [match for match in matches if match]
    if len(numbered) < len(steps) or len({match[1].casefold() for match in numbered}) > 1:
        return None
    return [float(match[2]) for match in numbered]


def build_job(order: Order, steps: list[Step]) -> dict[str, Any]:
    _assign_families(order, steps)
    _settle_quantity(order)
    job = {"id": order.id, **agreed(order.rows, tuple(JOB_FIELDS), f"job {quoted(order.id)}")}
    if "job_family" in job:
        job["family"] = job.pop("job_family")
    names = _operation_ids(steps)
    job["operations"] = [_operation(name, step) for name, step in zip(names, steps, strict=True)]
    return job


def _assign_families(order: Order, steps: list[Step]) -> None:
    """A plain `family` column means the job's, the operation's or the option's: the widest fit."""
    working = {id(record) for record in order.work}
    groups = [("job_family", order.rows), *(("operation_family", step) for step in steps)]
    for field, records in groups:
        families = [record.values.get("family") for record in records]
        stated = set(families) - {None}
        is_shared = all(f or id(r) not in working for f, r in zip(families, records, strict=True))
        if len(stated) != 1 or any(field in record.values for record in records):
            continue
        if is_shared or not any(families[1:]):
            for record in records:
                if "family" in record.values:
                    record.values[field] = record.values.pop("family")


def _settle_quantity(order: Order) -> None:
    """SAP has a quantity for each operation. Where they differ, each time is for its own."""
    if order.work[0].table.header.layout.name != "SAP":
        return
    stated = [record for record in order.work if "quantity" in record.values]
    largest = max((record.values["quantity"] for record in stated), default=1)
    for record in order.rows if stated else ():
        quantity = record.values.get("quantity", largest)
        if quantity != largest and "per_unit" in record.values:
            record.note("the quantity differs from the order's, and was counted into the duration")
            lot = _per_piece(record) * _exact(quantity) + _exact(record.values.get("duration", 0))
            record.values["duration"] = plain(lot)
            del record.values["per_unit"]
        record.values["quantity"] = largest


def _operation_ids(steps: list[Step]) -> list[str]:
    names, taken = [], Counter[str]()
    for position, step in enumerate(steps, 1):
        name = step[0].values.get("operation", str(position))
        taken[name] += 1
        if taken[name] > 1:
            step[0].note("the job repeats an operation's name, so a number was added to it")
        names.append(name if taken[name] == 1 else f"{name} ({taken[name]})")
    return names


def _operation(name: str, step: Step) -> dict[str, Any]:
    fields = ("operation_family", "wait_after", "pausable", "needs", "pin_machine", "pin_start")
    operation = {"id": name, **agreed(step, fields, f"operation {quoted(name)}")}
    if "operation_family" in operation:
        operation["family"] = operation.pop("operation_family")
    operation["options"] = [_option(record) for record in step]
    _check_distinct(step)
    machine, start = operation.pop("pin_machine", None), operation.pop("pin_start", None)
    if start is not None:
        pinned = next(record for record in step if "pin_start" in record.values)
        operation["pin"] = {"machine": machine or pinned.values.get("machine"), "start": start}
    elif machine is not None:
        step[0].fault("pin_machine", "a pin needs a pin_start too")
    return operation


def _check_distinct(step: Step) -> None:
    seen: dict[tuple[str, str], Record] = {}
    for record in step if len(step) > 1 else ():
        for place in _place(record).items():
            if (first := seen.setdefault(place, record)) is not record:
                record.fault(
                    place[0],
                    f"row {first.row} already has this operation on {quoted(place[1])}. Remove "
                    "one, or tell them apart by their operation or a sequence column",
                )


def _place(record: Record) -> dict[str, Any]:
    """Where a row has both, it places the machine in the work centre, and runs on the machine."""
    return record.pick("machine") or record.pick("work_center")


def _option(record: Record) -> dict[str, Any]:
    values, columns = record.values, record.table.header.columns
    option = _place(record) | record.pick("duration", "per_unit", "cost", "family")
    if "setup_time" in values:
        option["duration"] = plain(_exact(values["setup_time"]) + _exact(values.get("duration", 0)))
    if "per_unit" in values:
        option["per_unit"] = plain(_per_piece(record))
    if "option_family" in values:
        option["family"] = values["option_family"]
    if not _place(record):
        record.lacks("machine" if "machine" in columns else "work_center")
    if "duration" not in option and "per_unit" not in option:
        record.lacks("duration" if "duration" in columns else "per_unit")
    return option


def _per_piece(record: Record) -> Decimal:
    return _exact(record.values["per_unit"]) / _exact(record.values.get("base_quantity") or 1)


def _exact(value: float) -> Decimal:
    return Decimal(str(value))
