"""Brings each row's times to one `duration` and `per_unit`, and says where that is doubtful."""

from datetime import datetime, timedelta
from decimal import Decimal

from shoploom.app.importing.draft import quoted
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells.quantities import SECONDS, exact, plain
from shoploom.app.importing.tables.columns.words import wording, words
from shoploom.app.importing.tables.grids.sheet import key
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.work.orders import Order
from shoploom.schemas import iso


def quantity_of(order: Order) -> float | None:
    stated = [record.values["quantity"] for record in order.rows if "quantity" in record.values]
    return max(stated, default=None)


def settle_times(order: Order, options: ImportOptions) -> None:
    quantity = quantity_of(order)
    for record in order.work:
        values = record.values
        if "output_rate" in values:
            values["per_unit"] = plain(1 / exact(values.pop("output_rate")))
        if "per_unit" in values and (base := values.pop("base_quantity", None)):
            values["per_unit"] = plain(exact(values["per_unit"]) / exact(base))
        if not record.is_left_out and not record.table.is_exact:
            _note_doubts(record, quantity, options)
    if quantity is not None and order.work[0].table.header.layout.name == "SAP":
        _settle_quantity(order, quantity)


def _note_doubts(record: Record, quantity: float | None, options: ImportOptions) -> None:
    values, header = record.values, record.table.header
    lot = header.columns.get("duration")
    setup = "duration" if lot and "setup" in words(lot.header) else "setup_time"
    if values.get(setup) and not any(values.get(f) for f in {"duration", "per_unit"} - {setup}):
        record.note("there is no run time, so the operation takes only its setup time")
    if "per_unit" in values and quantity is None:
        record.note("there is a time for each piece but no quantity, so one piece is planned")
    if lot is None or "duration" not in values or (quantity or 1) == 1 or header.layout.is_erp:
        return
    if "per_unit" in values:
        run = values["per_unit"] * quantity
        if key(lot.header) != "duration" and abs(values["duration"] - run) < run / 100:
            del values["duration"]
            record.note(
                f"{quoted(lot.header)} is the time per piece times the quantity: counted once"
            )
    elif "per_unit" not in header.columns and _may_be_per_piece(record, lot.header, options):
        record.table.remarks.warn(
            f"The column {quoted(lot.header)} was read as the time for the whole quantity. If it "
            "is for one piece, name it as per_unit in the option mapping."
        )


def _may_be_per_piece(record: Record, title: str, options: ImportOptions) -> bool:
    is_settled = "duration" in options.mapping or (key(title) == "duration" and not record.source)
    return wording(title).is_per_piece or not is_settled


def _settle_quantity(order: Order, largest: float) -> None:
    """SAP has a quantity for each operation. Where they differ, each time is for its own."""
    for record in order.rows:
        values = record.values
        quantity = values.get("quantity", largest)
        if quantity != largest and "per_unit" in values:
            record.note("the quantity differs from the order's, and was counted into the duration")
            lot = exact(values.pop("per_unit")) * exact(quantity) + exact(values.get("duration", 0))
            values["duration"] = plain(lot)
            if "done_quantity" in values and quantity:
                values["done_quantity"] *= largest / quantity
        values["quantity"] = largest


def count_due_dates(order: Order, options: ImportOptions, time_unit: str) -> None:
    """A due date that is a number counts from the plan's start, or as `due_from` says."""
    release = next((r.values["release"] for r in order.rows if "release" in r.values), None)
    if release is None:
        return
    for record in order.rows:
        for field, span in record.pick("due", "deadline").items():
            if isinstance(span, str) or record.table.is_exact:
                continue
            if options.due_from == "release":
                record.values[field] = _later(record, release, exact(span), time_unit)
            elif isinstance(release, str) or span < release:
                record.table.remarks.warn(
                    f"The numbers for {field} count from the plan's start. If they count from each "
                    "job's release, set the option due_from to release."
                )


def _later(record: Record, release: float | str, span: Decimal, time_unit: str) -> float | str:
    """Whole days after a date give a date, which is due at its end."""
    if not isinstance(release, str):
        return plain(exact(release) + span)
    moment, seconds = iso.moment(release), round(span * SECONDS[time_unit])
    if seconds % SECONDS["day"] and not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    try:
        return (moment + timedelta(seconds=seconds)).isoformat()
    except OverflowError:
        record.fault("due", "is too long after the release")
        return release
