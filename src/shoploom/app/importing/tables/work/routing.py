"""Which rows of an order are one operation, and in which order the operations run."""

import re
from collections import Counter

from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.work.orders import Order, Step

_NUMBERED = re.compile(r"((?:.{0,40}?[^0-9.]|\D{0,20}))([0-9]{1,20}(?:\.[0-9]{1,9})?)")
_READINESS = ("cancelled", "done", "running", "setup", "paused", "open", "waiting")


def route(order: Order, options: ImportOptions) -> None:
    """Sets its steps: by their sequence numbers, their own numbers, or as they stand."""
    steps = _steps(order.work, options)
    places = _stated_places(order, steps) or _numbered_places(steps)
    if places is None:
        steps = _in_likely_order(order, steps)
    elif places != sorted(places):
        order.is_scattered = True
        steps = [steps[at] for at in sorted(range(len(steps)), key=places.__getitem__)]
    _name(steps)
    for step in steps:
        step.rows = [record for record in step.rows if not record.is_left_out] or step.rows
    order.steps = steps


def is_in_stages(order: Order) -> bool:
    """Whether operations with the same sequence number run side by side."""
    stated = {record.values.get("routing") for record in order.rows} - {None}
    return stated == {"graph"} or (
        not stated and order.work[0].table.header.layout.name == "ERPNext"
    )


def _steps(work: list[Record], options: ImportOptions) -> list[Step]:
    if work[0].table.header.layout.is_erp:
        return [Step([record]) for record in work]  # An ERP's export has no alternatives.
    if not any(record.pick("operation", "sequence") for record in work):
        return _anonymous_steps(work, options)
    steps: dict[object, Step] = {}
    latest_by_name: dict[str, Step] = {}
    step = None
    for record in work:
        previous = step
        name, sequence = record.values.get("operation"), record.values.get("sequence")
        if (
            name is None
            and sequence is None
            and step
            and step.rows[0].pick("operation", "sequence")
        ):
            record.note("with no operation, read as another option of the operation above")
        elif name in latest_by_name and sequence is None:
            step = latest_by_name[name]
            if step is not previous and not _NUMBERED.fullmatch(name):
                record.note(
                    "read as another option of the earlier operation of that name. "
                    "If it is a second visit, add a sequence column"
                )
        elif step is None or name is not None or sequence is None or step.sequence != sequence:
            is_anonymous = name is None and sequence is None
            step = steps.setdefault(record.row if is_anonymous else (name, sequence), Step())
        step.rows.append(record)
        if name is not None:
            latest_by_name[name] = step
    return list(steps.values())


def _anonymous_steps(work: list[Record], options: ImportOptions) -> list[Step]:
    if options.rows == "alternatives":
        return [Step(list(work))]
    steps: dict[int, Step] = {}
    for record in work:
        steps.setdefault(record.row, Step()).rows.append(record)
    places = {tuple(record.pick("machine", "work_center").values()) for record in work}
    if options.rows is None and len(steps) > 1 and len(places) == len(work):
        work[0].table.remarks.warn(
            "No column holds operation, so the rows of a job were read as steps: it visits each "
            "of its machines in turn. If it needs only one of them, set the option rows to "
            "alternatives."
        )
    return list(steps.values())


def _stated_places(order: Order, steps: list[Step]) -> list[float] | None:
    places = [step.sequence for step in steps if step.sequence is not None]
    counts = Counter(places)
    for step in steps if places else ():
        if step.sequence is None:
            step.rows[0].note("with no sequence number, so the job's numbers were not used")
        elif counts[step.sequence] > 1 and not is_in_stages(order):
            step.rows[0].note(
                "operations with the same sequence number run in the order of their rows. "
                "With the routing graph, they run side by side"
            )
    return places if len(places) == len(steps) else None


def _numbered_places(steps: list[Step]) -> list[float] | None:
    """From ids like 10, 0020, Op30 or J1-O2."""
    matches = [_NUMBERED.fullmatch(step.rows[0].values.get("operation", "")) for step in steps]
    numbered = [match for match in matches if match]
    if len(numbered) < len(steps) or len({match[1].casefold() for match in numbered}) > 1:
        return None
    return [float(match[2]) for match in numbered]


def _in_likely_order(order: Order, steps: list[Step]) -> list[Step]:
    """Odoo lists work orders by date, so their status says more than their place."""
    first = steps[0].rows[0]
    if len(steps) == 1 or any("predecessors" in record.values for record in order.work):
        return steps
    if first.table.header.layout.name == "Odoo":
        first.table.remarks.warn(
            "No column holds sequence, so the order of a job's operations is a guess: by status, "
            "then by row. Export the field sequence too."
        )
        return sorted(steps, key=lambda step: _READINESS.index(step.rows[0].state))
    if order.is_scattered:
        first.table.remarks.warn(
            "The rows of a job stand apart, and nothing numbers its operations, so their order is "
            "a guess: that of the rows. Add a sequence column to be sure."
        )
    return steps


def _name(steps: list[Step]) -> None:
    taken = Counter[str]()
    for position, step in enumerate(steps, 1):
        name = step.rows[0].values.get("operation", str(position))
        taken[name] += 1
        if taken[name] > 1:
            step.rows[0].note("the job repeats an operation's name, so a number was added to it")
        step.id = name if taken[name] == 1 else f"{name} ({taken[name]})"
