"""Reads a problem from tables.

sheets -> a header for each -> rows by field -> orders -> values -> jobs and the plant
"""

from itertools import chain
from typing import Any

from shoploom.app.importing.draft import Draft, quoted, refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.header import Header, find_header
from shoploom.app.importing.tables.jobs import Step, build_job, natural_key, routing
from shoploom.app.importing.tables.layouts import EXTRA_SHEETS, PRESETS
from shoploom.app.importing.tables.orders import Order, gather_orders
from shoploom.app.importing.tables.plant import Plant
from shoploom.app.importing.tables.settings import take_settings
from shoploom.app.importing.tables.sheet import Sheet, as_text, key
from shoploom.app.importing.tables.spreadsheet_dates import restore_dates
from shoploom.app.importing.tables.table import Record, Remarks, Table, listed
from shoploom.app.importing.tables.values import ValueReader
from shoploom.schemas.errors import InvalidInput
from shoploom.schemas.limits import Limits

_MOST_SHEETS = 100
_SHEET_NAMES = {name.rstrip("s"): name for name in EXTRA_SHEETS} | {
    "order": "jobs",
    "changeover": "setups",
    "setuptime": "setups",
    "calendar": "shifts",
    "problem": "settings",
}


def read_tables(sheets: list[Sheet], options: ImportOptions, limits: Limits) -> Draft:
    remarks = Remarks()
    main = Table(_main_header(sheets, options, remarks), remarks)
    extras = _extra_tables(sheets, main, remarks)
    restore_dates([main, *extras.values()], has_start=options.start is not None)
    reader = ValueReader([main, *extras.values()], options)
    settings = take_settings(main, extras.pop("settings", None), reader, options)
    orders = gather_orders(main, options.skip_status)
    _join_jobs_sheet(orders, extras.pop("jobs", None))
    live = _checked_work(orders, remarks, limits)

    sheet_rows = {name: table.records for name, table in extras.items()}
    for record in chain(*(order.rows for order in live), *sheet_rows.values()):
        reader.read(record)
    remarks.raise_faults()
    _check_clock(reader, settings | options.clock_fields(), main, "shifts" in extras)

    draft = _assemble(live, Plant(sheet_rows, remarks, limits))
    _release_successors(draft.problem["jobs"], orders, remarks)
    remarks.raise_faults()
    return Draft(
        settings | draft.problem,
        remarks.warnings(),
        origins=draft.origins,
        columns=main.header.describe(),
    )


def _checked_work(orders: list[Order], remarks: Remarks, limits: Limits) -> list[Order]:
    live = [order for order in orders if order.work]
    if not live:
        remarks.raise_faults()
        raise refusal(" ".join(["No row holds an operation to plan.", *remarks.warnings()[-5:]]))
    if len(live) > limits.operations:
        raise refusal(f"The file is past the limit of {limits.operations:,} operations.")
    remarks.warn_of_twins("jobs", (order.id for order in live))
    families = (record.values.get("family", "") for order in live for record in order.rows)
    remarks.warn_of_twins("families", map(as_text, families))
    return live


def _main_header(sheets: list[Sheet], options: ImportOptions, remarks: Remarks) -> Header:
    if len(sheets) > _MOST_SHEETS:
        raise refusal(f"The workbook is past the limit of {_MOST_SHEETS} sheets.")
    candidates = [
        sheet for sheet in sheets if key(sheet.name or "") == key(options.sheet or "operations")
    ]
    if options.sheet and not candidates:
        names = listed([sheet.name for sheet in sheets if sheet.name])
        raise refusal(f"There is no sheet {quoted(options.sheet)}, only: {names}.", "/sheet")
    candidates = candidates or [sheet for sheet in sheets if sheet.lines and not sheet.hidden]
    preset = options.preset or options.format
    layouts = [PRESETS[preset]] if preset in PRESETS else list(PRESETS.values())
    header = find_header(candidates or sheets, layouts, options.mapping)
    if len(layouts) > 1 and header.layout.headers:
        remarks.warn(f"The columns are {header.layout.name}'s, so that preset was used.")
    if "per_unit" in header.columns and header.layout.name == "SAP":
        defaults = {"duration_unit": "minutes", "base_quantity": "1", "quantity": "1"}
        for field in [field for field in defaults if field not in header.columns]:
            remarks.warn(f"No column holds {field}, so it is taken to be {defaults[field]}.")
    return header


def _extra_tables(sheets: list[Sheet], main: Table, remarks: Remarks) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for sheet in sheets:
        name = _SHEET_NAMES.get(key(sheet.name or "").rstrip("s"))
        if sheet is main.header.sheet or not sheet.lines:
            continue
        if name is None or name in tables:
            remarks.warn(f"Ignored the sheet {quoted(sheet.name)}.")
            continue
        try:
            header = find_header([sheet], [EXTRA_SHEETS[name]], {})
        except InvalidInput:
            # These names are common enough to be sheets of some other kind.
            if name not in ("jobs", "settings"):
                raise
            remarks.warn(f"Ignored the sheet {quoted(sheet.name)}: its columns are not known.")
        else:
            tables[name] = Table(header, remarks)
    return {name: table for name, table in tables.items() if table.records}


def _join_jobs_sheet(orders: list[Order], table: Table | None) -> None:
    by_id = {order.id: order for order in orders}
    for record in table.records if table else ():
        if order := by_id.get(as_text(record.values.get("job", ""))):
            order.rows.append(record)
        else:
            record.note("ignored, as the job has no operations")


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


def _assemble(orders: list[Order], plant: Plant) -> Draft:
    routed = [(order, routing(order)) for order in orders]
    if any(order.is_scattered for order in orders):
        _sort_by_id(routed)
    work = [record for _, steps in routed for step in steps for record in step]
    draft = Draft(plant.build(work), origins=plant.origins)
    draft.problem["jobs"] = [build_job(order, steps) for order, steps in routed]
    for j, (order, steps) in enumerate(routed):
        draft.origins[f"/jobs/{j}"] = order.rows[0].place
        for record in order.rows:
            for field in record.pick("release", "due", "weight", "quantity", "after", "routing"):
                draft.origins.setdefault(f"/jobs/{j}/{field}", record.place_of(field))
        for k, step in enumerate(steps):
            draft.origins[f"/jobs/{j}/operations/{k}"] = step[0].place
            for n, record in enumerate(step[1:], 1):
                draft.origins[f"/jobs/{j}/operations/{k}/options/{n}"] = record.place
    return draft


def _sort_by_id(routed: list[tuple[Order, list[Step]]]) -> None:
    """Shuffled rows have no order worth keeping, and any shuffle should give the same problem."""

    def place(record: Record) -> list[str]:
        return natural_key(record.values.get("machine") or record.values.get("work_center", ""))

    routed.sort(key=lambda pair: natural_key(pair[0].id))
    for _, steps in routed:
        for step in steps:
            step.sort(key=place)


def _release_successors(jobs: list[dict[str, Any]], orders: list[Order], remarks: Remarks) -> None:
    gone = {order.id for order in orders if not order.work}
    released = [job for job in jobs if gone.intersection(job.get("after", ()))]
    for job in released:
        job["after"] = [name for name in job["after"] if name not in gone]
    if released:
        names = listed([job["id"] for job in released])
        remarks.warn(f"The jobs {names} do not wait for jobs that were left out.")
