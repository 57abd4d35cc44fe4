"""The sheets and files beside the operations, known by their names or by their columns."""

from collections.abc import Mapping

from shoploom.app.importing.tables.columns.diagnosis import require_columns
from shoploom.app.importing.tables.columns.header import Header, best_header
from shoploom.app.importing.tables.columns.sheets import EXTRA_SHEETS
from shoploom.app.importing.tables.grids.sheet import Sheet
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.app.importing.tables.wide.changeover_matrix import unfolded_changeovers

_ROLES = {name.rstrip("s"): name for name in EXTRA_SHEETS} | {
    **dict.fromkeys(("order", "workorder", "productionorder", "demand"), "jobs"),
    **dict.fromkeys(("workcenter", "workcentre", "workstation", "equipment"), "machines"),
    **dict.fromkeys(("changeover", "setuptime", "changeovertime"), "setups"),
    **dict.fromkeys(("setupmatrix", "changeovermatrix"), "setups"),
    **{"calendar": "shifts", "problem": "settings", "maintenance": "downtime"},
}
_INSISTED_ON = {
    *("machine", "setup", "changeover", "setuptime", "shift", "calendar", "holiday", "overtime"),
    *("downtime", "transport", "resource"),
}
"""A sheet of such a name limits the plan, so it is refused if it cannot be read."""
_MAPPED = ("jobs", "machines")


def role_by_name(sheet: Sheet) -> str | None:
    return next((role for name in sheet.names() if (role := _ROLES.get(name.rstrip("s")))), None)


def other_headers(
    sheets: list[Sheet],
    main: Header,
    known: dict[str, Header],
    wanted: Mapping[str, str],
    remarks: Remarks,
) -> dict[str, Header]:
    """By role, beside the `known` ones."""
    headers = dict(known)
    for sheet in sorted(sheets, key=lambda sheet: role_by_name(sheet) is None):
        role = role_by_name(sheet) or _role_by_columns(sheet, main, wanted)
        if role is None or role in headers:
            remarks.warn(f"Ignored the {sheet.title}.")
            continue
        header = _header(sheet, role, wanted, remarks)
        if header.missing() and not _INSISTED_ON & {name.rstrip("s") for name in sheet.names()}:
            remarks.warn(f"Ignored the {sheet.title}: its columns are not known.")
        else:
            headers[role] = require_columns(header, {})
    if "consumption" not in headers:
        for role in {"materials", "deliveries"} & headers.keys():
            remarks.warn(
                f"Ignored the {headers.pop(role).sheet.title}: no sheet of consumption uses it."
            )
    return headers


def _header(sheet: Sheet, role: str, wanted: Mapping[str, str], remarks: Remarks) -> Header:
    layout = EXTRA_SHEETS[role]
    header = best_header([sheet], [layout], wanted if role in _MAPPED else {})
    if (
        header.missing()
        and role in ("setups", "transport")
        and (wide := unfolded_changeovers(sheet))
    ):
        remarks.warn(wide.reading)
        return best_header([wide.sheet], [layout], {})
    return header


def _role_by_columns(sheet: Sheet, main: Header, wanted: Mapping[str, str]) -> str | None:
    """A row for each of the jobs or of the machines, with something more about them."""
    if sheet.hidden:
        return None
    for role, field in (("jobs", "job"), ("machines", "machine")):
        header = best_header([sheet], [EXTRA_SHEETS[role]], wanted)
        names, used = header.texts(field), {*main.texts(field)}
        is_one_row_each = len(header.columns) > 1 and len(set(names)) == len(names)
        if role == "machines":
            names += header.texts("work_center")
            used.update(main.texts("work_center"))
        like_main = best_header([sheet], [main.layout], wanted)
        if is_one_row_each and used.intersection(names) and like_main.missing():
            return role
    return None
