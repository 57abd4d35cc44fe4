"""Work that has begun or ended, as the events that report it."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells.quantities import exact, plain
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.work.orders import Order, Step, leave_out
from shoploom.app.importing.tables.work.routing import is_in_stages
from shoploom.app.importing.tables.work.statuses import BEGUN
from shoploom.app.importing.tables.work.times import quantity_of


class Report(NamedTuple):
    event: dict[str, Any]
    record: Record


def finish_full_lots(order: Order, options: ImportOptions) -> None:
    """An operation that has made all its pieces is done, whatever its status says."""
    quantity = quantity_of(order)
    for step in order.open_steps():
        counted = [record for record in step.rows if record.values.get("done_quantity")]
        for record in counted:
            if quantity is None or record.values["done_quantity"] < 0:
                record.note("done_quantity was ignored, as it is no part of a stated quantity")
                del record.values["done_quantity"]
            elif record.values["done_quantity"] >= quantity:
                record.state = "done"
        if options.progress != "history" and any(record.state == "done" for record in counted):
            for record in step.rows:
                leave_out(record)


def take_progress(
    orders: list[Order], centers: dict[str, list[str]], options: ImportOptions
) -> list[Report]:
    """What no event can say is deducted from the operation's time. `centers` lists machines."""
    reports, busy = [], set()
    for order in orders:
        quantity = quantity_of(order) or 1
        for step, is_ready in _steps_in_progress(order):
            rows = [record for record in step.rows if _has_begun(record)]
            record, machine = rows[0], _machine(rows, centers)
            event = {"type": "operation_progress", "job": order.id, "operation": step.id}
            if any(row.state == "done" for row in rows):
                event |= {"state": "done", **({"machine": machine} if machine else {})}
            elif options.progress == "deduct" or machine is None or not is_ready:
                _deduct(step, record, quantity)
                continue
            else:
                event |= _begun(record, quantity, is_machine_free=machine not in busy)
                event["machine"] = machine
                if event["state"] != "paused":
                    busy.add(machine)
            reports.append(Report(event, record))
    return reports


def _has_begun(record: Record) -> bool:
    values = record.values
    return record.state in (*BEGUN, "done") or bool(values.get("done_quantity"))


def _steps_in_progress(order: Order) -> Iterator[tuple[Step, bool]]:
    """Each with whether all the work before it is done."""
    unfinished: list[Step] = []
    for step in order.open_steps():
        if any(map(_has_begun, step.rows)):
            is_beside = is_in_stages(order) and step.sequence is not None
            yield step, all(is_beside and other.sequence == step.sequence for other in unfinished)
        elif left := next((r for r in step.rows if "remaining_time" in r.values), None):
            _deduct(step, left, 1)
        if all(record.state != "done" for record in step.rows):
            unfinished.append(step)


def _machine(rows: list[Record], centers: dict[str, list[str]]) -> str | None:
    """None unless the rows name exactly one."""
    machines = {
        machine
        for values in (record.values for record in rows)
        for machine in (
            [values["machine"]]
            if "machine" in values
            else centers.get(values.get("work_center", ""), [])
        )
    }
    return machines.pop() if len(machines) == 1 else None


def _begun(record: Record, quantity: float, *, is_machine_free: bool) -> dict[str, Any]:
    """An ERP calls all begun work "in progress", but a machine runs one operation at a time."""
    values, state = record.values, record.state if record.state in BEGUN else "paused"
    if state != "paused" and not is_machine_free:
        record.note("its machine is at work on an earlier row, so it was reported as paused")
        state = "paused"
    if state == "setup":
        return {"state": state}
    if "remaining_time" in values or "setup_time" in values:
        return {"state": state, "remaining": plain(_remaining(record, record, quantity))}
    done = values.get("done_quantity")
    return {"state": state, **({"done_quantity": done} if done else {})}


def _remaining(option: Record, report: Record, quantity: float) -> Decimal:
    """The run time that is left of one of the operation's options."""
    if "remaining_time" in report.values:
        return exact(report.values["remaining_time"])
    left = exact(quantity) - exact(report.values.get("done_quantity", 0))
    cycle = option.values.get("cycle_size")
    cycles = math.ceil(left / exact(cycle)) if cycle else left
    lot_share = exact(option.values.get("duration", 0)) * left / exact(quantity)
    return lot_share + exact(option.values.get("per_unit", 0)) * cycles


def _deduct(step: Step, report: Record, quantity: float) -> None:
    if not report.values.get("done_quantity") and "remaining_time" not in report.values:
        report.note("it has begun, but nothing says how far, so it is planned in full")
        return
    report.note("only the time that is left of it is planned")
    is_set_up = report.state == "running" or "remaining_time" in report.values
    for record, left in [(record, _remaining(record, report, quantity)) for record in step.rows]:
        record.values["duration"] = plain(left)
        for field in ("per_unit", "cycle_size", *["setup_time"] * is_set_up):
            record.values.pop(field, None)
