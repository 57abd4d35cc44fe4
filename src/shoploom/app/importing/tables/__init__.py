"""Reads a problem from tables.

sheets -> a role and a header for each -> rows by field -> orders -> values -> jobs and the plant
"""

from collections import defaultdict
from itertools import chain
from typing import Any

from shoploom.app.importing.draft import Draft, listed, refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.cells.spreadsheet_dates import restore_dates
from shoploom.app.importing.tables.cells.values import ValueReader
from shoploom.app.importing.tables.columns.fields import PLACE, ROUTINGS
from shoploom.app.importing.tables.grids.sheet import Sheet, as_text, key
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.app.importing.tables.roles import find_headers
from shoploom.app.importing.tables.settings import is_exact, take_settings
from shoploom.app.importing.tables.table import Table
from shoploom.app.importing.tables.work.assembly import assemble
from shoploom.app.importing.tables.work.machine_lists import unfold_machine_lists
from shoploom.app.importing.tables.work.orders import Order, orders_by_job, select_work
from shoploom.app.importing.tables.work.products import orders_by_product, use_products_as_families
from shoploom.app.importing.tables.work.progress import finish_full_lots
from shoploom.app.importing.tables.work.routing import route
from shoploom.app.importing.tables.work.times import count_due_dates, settle_times
from shoploom.schemas.limits import Limits


def read_tables(sheets: list[Sheet], options: ImportOptions, limits: Limits) -> Draft:
    remarks = Remarks()
    main, extras = _tables(sheets, options, remarks, limits)
    tables = [main, *extras.values()]
    reader = ValueReader(tables, options)
    settings = take_settings(main, extras.pop("settings", None), reader, options)
    clock = settings | options.clock_fields()
    columns = _columns(main, extras.get("jobs"))
    if main.header.layout is ROUTINGS:
        orders = orders_by_product(main, extras.pop("jobs"), limits)
    else:
        orders = orders_by_job(main, extras.pop("jobs", None))
    select_work(orders, main, options)

    pending = [order for order in orders if not all(row.is_left_out for row in order.work)]
    sheet_rows = defaultdict(list, {name: table.records for name, table in extras.items()})
    for record in chain(*(order.rows for order in pending), *sheet_rows.values()):
        reader.read(record)
    remarks.raise_faults()
    _check_clock(reader, clock, main, "shifts" in extras)
    for order in pending:
        route(order, options)
        settle_times(order, options)
        finish_full_lots(order, options)
        count_due_dates(order, options, reader.time_unit)
    _check_size(pending, main, limits)
    use_products_as_families(pending, sheet_rows["setups"])

    draft = assemble(orders, sheet_rows, remarks, options, limits)
    remarks.raise_faults()
    if draft.settings:
        draft.settings = {"now": clock.get("start", 0)} | draft.settings
    return Draft(
        settings | draft.problem, remarks.warnings(), draft.settings, draft.origins, columns
    )


def _tables(
    sheets: list[Sheet], options: ImportOptions, remarks: Remarks, limits: Limits
) -> tuple[Table, dict[str, Table]]:
    """The table of operations, and the others by their role."""
    header, others = find_headers(sheets, options, remarks, limits)
    main = Table(header, remarks, options.attributes)
    extras = {role: Table(other, remarks, options.attributes) for role, other in others.items()}
    extras = {role: table for role, table in extras.items() if table.records or role == "jobs"}
    tables = [main, *extras.values()]
    kept = {key(column.name) for table in tables for column in table.attributes.values()}
    if absent := [name for name in options.attributes if name != "*" and key(name) not in kept]:
        remarks.warn(
            f"The option attributes names {listed(absent)}: no unknown column is so called."
        )
    if is_exact(extras.get("settings")):
        for table in tables:
            table.is_exact = True
    else:
        restore_dates(tables, has_start=options.start is not None)
    machines = extras["machines"].records if "machines" in extras else []
    declared = {
        field: [as_text(record.values[field]) for record in machines if field in record.values]
        for field in PLACE
    }
    unfold_machine_lists(main, declared["machine"], declared["work_center"], limits)
    return main, extras


def _columns(main: Table, jobs: Table | None) -> list[dict[str, str | None]]:
    """Those that a mapping is most likely to name: the operations', and a table of orders'."""
    if jobs is None or not (main.header.layout is ROUTINGS or jobs.header.sheet.file):
        return main.describe()
    return [
        column | {"sheet": table.header.sheet.file or table.header.sheet.name}
        for table in (main, jobs)
        for column in table.describe()
    ]


def _check_size(orders: list[Order], main: Table, limits: Limits) -> None:
    count = sum(len(order.open_steps()) for order in orders)
    if not count:
        reasons = main.remarks.warnings()[-5:]
        raise refusal(" ".join(["No row holds an operation to plan.", *reasons]))
    if count > limits.operations:
        raise refusal(f"The file is past the limit of {limits.operations:,} operations.")


def _check_clock(reader: ValueReader, clock: dict[str, Any], main: Table, has_shifts: bool) -> None:
    if "start" not in clock and (reader.first_date or has_shifts):
        cause = reader.first_date or "The workbook has shifts"
        raise refusal(
            f"{cause}, so the plan needs a start. Set the option start, such as "
            "2027-03-01T06:00, and the option timezone.",
            "/start",
        )
    if "timezone" not in clock and reader.first_date and main.header.layout.name == "Odoo":
        main.remarks.warn(
            "Odoo writes times in its user's zone, but they were read as UTC. "
            "Set the option timezone."
        )
