"""Sorts a table's rows into orders, and leaves out those that are not work to be done."""

import re
from dataclasses import dataclass, field

from shoploom.app.importing.tables.layouts import JOB_FIELDS, SETTING_FIELDS
from shoploom.app.importing.tables.sheet import as_text, key
from shoploom.app.importing.tables.table import Record, Table, listed

_OVER = {
    *("completed", "complete", "done", "finished", "closed", "cancelled", "canceled", "cancel"),
    *("erledigt", "fertig", "beendet", "abgeschlossen", "abgebrochen", "storniert"),
    *("terminé", "fait", "annulé", "hecho", "terminado", "completado", "cancelado", "concluído"),
    *("completato", "annullato", "voltooid", "geannuleerd"),
}
_SAP_OVER = {"CNF", "TECO", "CLSD", "DLV", "DLT", "DLFL", "RÜCK", "TABG", "ABGS", "GLFT", "LÖKZ"}
_OPEN = {
    *("open", "draft", "new", "planned", "released", "submitted", "confirmed", "notstarted"),
    *("pending", "waiting", "ready", "blocked", "waitingforanotherwo", "waitingforcomponents"),
    *("todo", "rel", "crtd", "frei"),
}
_WORK = ("machine", "work_center", "pin_machine", "duration", "per_unit", "setup_time")


@dataclass
class Order:
    id: str
    rows: list[Record] = field(default_factory=list)
    """Every row of the order: even a finished operation's may be the one with the due date."""
    work: list[Record] = field(default_factory=list)
    """The rows that are options of operations still to be done."""
    is_scattered: bool = False


def gather_orders(table: Table, skip_status: list[str]) -> list[Order]:
    """In the order of their first rows. Orders with no work left are among them."""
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
    statuses = _Statuses(skip_status)
    for order in orders.values():
        _select_work(order, statuses)
    if statuses.unknown:
        table.remarks.warn(
            f"Rows with the status {listed(sorted(statuses.unknown))} are planned in full. "
            "To leave them out, list the status in the option skip_status."
        )
    return list(orders.values())


class _Statuses:
    def __init__(self, also_over: list[str]) -> None:
        self._over = _OVER | set(map(key, also_over))
        self.unknown: set[str] = set()

    def is_over(self, status: str) -> bool:
        # SAP lists all of a row's statuses in one cell: "REL  PRT  CNF".
        codes = re.findall(r"\w+", status) if status.isupper() else []
        names = {key(status), *map(key, codes)}
        if _SAP_OVER.intersection(codes) or key(status) in self._over:
            return True
        if (names - _OVER) & self._over:
            return True
        if not names & _OPEN:
            self.unknown.add(status)
        return False


def _select_work(order: Order, statuses: _Statuses) -> None:
    has_work = any(record.pick(*_WORK) for record in order.rows)
    job_status, finished = "", set()
    for record in order.rows:
        job_status = as_text(record.values.pop("job_status", job_status))
        status = as_text(record.values.pop("status", ""))
        step = tuple(record.pick("operation", "sequence").values())
        if not step and not record.pick(*_WORK):
            job_status = status or job_status
        # An operation's further options need not repeat its status.
        is_further_option = not status and step in finished
        if is_further_option or any(map(statuses.is_over, filter(None, (job_status, status)))):
            record.note("ignored as finished or cancelled")
            if step and not record.table.header.layout.headers:
                finished.add(step)
        elif not has_work:
            record.note("ignored, with no machine and no duration")
        elif step or record.pick(*_WORK):
            order.work.append(record)
            continue
        record.values = record.pick(*JOB_FIELDS, *SETTING_FIELDS, "family")
