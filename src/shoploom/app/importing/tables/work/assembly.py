"""Puts the orders and the plant together as a problem."""

import re
from collections.abc import Mapping

from shoploom.app.importing.draft import Draft
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.columns.fields import JOB_FIELDS
from shoploom.app.importing.tables.plant import build_plant
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.app.importing.tables.work.jobs import build_job
from shoploom.app.importing.tables.work.links import Work, add_consumption, add_links
from shoploom.app.importing.tables.work.orders import Order
from shoploom.app.importing.tables.work.progress import take_progress
from shoploom.schemas.limits import Limits


def assemble(
    orders: list[Order],
    sheets: Mapping[str, list[Record]],
    remarks: Remarks,
    options: ImportOptions,
    limits: Limits,
) -> Draft:
    live = [order for order in orders if order.open_steps()]
    if any(order.is_scattered and not order.rows[0].table.is_exact for order in live):
        _sort_by_id(live)
    rows = [record for order in live for step in order.open_steps() for record in step.rows]
    draft, centers = build_plant(rows, sheets, remarks, limits)
    reports = take_progress(live, centers, options)
    jobs = draft.problem["jobs"] = [build_job(order) for order in live]
    work = Work(orders, jobs)
    add_links(work, sheets["links"], remarks)
    add_consumption(work, sheets["consumption"])
    if reports:
        draft.settings["events"] = [report.event for report in reports]
        draft.origins |= {f"/events/{at}": report.record.place for at, report in enumerate(reports)}
    for position, order in enumerate(live):
        draft.origins |= _origins(f"/jobs/{position}", order)
    return draft


def _origins(job: str, order: Order) -> dict[str, str]:
    origins = {job: order.rows[0].place}
    for record in order.rows:
        for field in record.pick(*JOB_FIELDS):
            origins.setdefault(f"{job}/{field}", record.place_of(field))
    for k, step in enumerate(order.open_steps()):
        origins[f"{job}/operations/{k}"] = step.rows[0].place
        for n, record in enumerate(step.rows[1:], 1):
            origins[f"{job}/operations/{k}/options/{n}"] = record.place
    return origins


def _sort_by_id(orders: list[Order]) -> None:
    """Shuffled rows have no order worth keeping, and any shuffle should give the same problem."""

    def place(record: Record) -> list[str]:
        return _natural_key(record.values.get("machine") or record.values.get("work_center", ""))

    orders.sort(key=lambda order: _natural_key(order.id))
    for order in orders:
        for step in order.steps:
            step.rows.sort(key=place)


def _natural_key(name: str) -> list[str]:
    """Sorts WO-9 before WO-10."""
    return [part.zfill(30) for part in re.split("([0-9]+)", name)] + [name]
