"""The columns that each kind of table can have, and the headers that they go by."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from shoploom.app.importing.tables.sheet import key

Kind = Literal[
    "id", "text", "word", "list", "flag", "number", "duration", "unit", "time", "clock", "days"
]


class Field(NamedTuple):
    kind: Kind
    aliases: str = ""
    """Headers besides the field's own name, with commas between them."""


@dataclass(eq=False)
class Layout:
    name: str
    fields: dict[str, Field]
    required: tuple[tuple[str, ...], ...]
    """At least one field of each group must have a column."""
    headers: dict[str, str] = field(default_factory=dict)
    """An ERP's own headers for each field. They win over ours."""
    unit: str | None = None
    """Of durations that state none; otherwise it is the problem's."""

    @cached_property
    def names(self) -> dict[str, str]:
        """The field for each header's key, from the most fitting header to the least."""
        ours = {name: name for name in self.fields}
        aliases = {name: about.aliases for name, about in self.fields.items()}
        if self.headers:
            # An ERP has its own meaning for words like these, as in Odoo's real `duration`.
            ours = {name: name for name in ours if name not in _CLAIMED_BY_ERPS}
            aliases = {name: aliases[name] for name in ours}
        names: dict[str, str] = {}
        for source in (self.headers, ours, aliases):
            for name, headers in source.items():
                for header in filter(None, headers.split(",")):
                    names.setdefault(key(header), name)
        return names


_CLAIMED_BY_ERPS = {"duration", "per_unit", "setup_time", "cost", "start", "name", "after"}
_MACHINE = Field("id", "machine id, machine name, workstation")
_WORK_CENTER = Field("id", "work centre, work center id, machine group")
_START, _END = Field("time", "from, begin"), Field("time", "to, until")
_LINK = {
    "from": Field("id", "from family, from machine"),
    "to": Field("id", "to family, to machine"),
    "duration": Field("duration", "time, setup, setup time"),
}
_OWNER = {"machine": _MACHINE, "work_center": _WORK_CENTER}
_CALENDAR = {"calendar": Field("id", "calendar id, id"), **_OWNER}

JOB_FIELDS = {
    "release": Field("time", "release date, release time, earliest start"),
    "due": Field("time", "due date, due time, deadline"),
    "weight": Field("number"),
    "quantity": Field("number", "qty"),
    "job_family": Field("text"),
    "routing": Field("word"),
    "after": Field("list", "after jobs"),
}
MACHINE_FIELDS = {
    "cost_rate": Field("number"),
    "calendar": Field("text", "calendar id"),
    "default_setup": Field("duration", "setup default"),
    "initial_family": Field("text", "setup initial family"),
    "anticipatory": Field("flag", "setup anticipatory"),
}
SETTING_FIELDS = {
    "name": Field("text", "problem name"),
    "start": Field("time", "plan start"),
    "timezone": Field("text"),
    "time_unit": Field("unit"),
}
_JOB = Field("id", "job id, job no, order, order id, order no, order number, work order")
_OPERATION_FIELDS = {
    "job": _JOB,
    "operation": Field("id", "operation id, operation no, op, step"),
    "sequence": Field("number", "seq, position"),
    **_OWNER,
    "duration": Field("duration", "processing time, run time, time"),
    "per_unit": Field("duration", "time per unit, per piece"),
    "setup_time": Field("duration", "setup"),
    "duration_unit": Field("unit"),
    "setup_unit": Field("unit"),
    "base_quantity": Field("number"),
    "cost": Field("number"),
    "family": Field("text", "setup family"),
    "operation_family": Field("text"),
    "option_family": Field("text"),
    "wait_after": Field("duration"),
    "pausable": Field("flag"),
    "needs": Field("list", "resources"),
    "pin_machine": Field("text"),
    "pin_start": Field("time", "pin"),
    "status": Field("text", "state, operation status"),
    "job_status": Field("text", "order status"),
    **JOB_FIELDS,
    **MACHINE_FIELDS,
    **SETTING_FIELDS,
}
_OPERATION_NEEDS = (("job",), ("machine", "work_center"), ("duration", "per_unit"))


def _child(*headers: str) -> str:
    """ERPNext's spellings of a column in a work order's table of operations."""
    return ",".join(
        f"{h} (Operations),operations.{h},{h} (Work Order Operation),{h}" for h in headers
    )


_ERPNEXT = {
    "job": "name, ID, Work Order, parent",
    "quantity": "qty, Qty To Manufacture",
    "operation": _child("operation"),
    "sequence": _child("sequence_id"),
    "machine": _child("workstation"),
    "work_center": _child("workstation_type"),
    "duration": _child("time_in_mins", "Operation Time", "Time"),
    "due": "expected_delivery_date",
    "status": "Status (Operations), operations.status",
    "job_status": "status",
}
_ODOO = {
    "job": "production_id, production_id/name, Manufacturing Order, Manufacturing Order/Reference",
    "operation": "name, Work Order",
    "sequence": "sequence",
    "machine": "workcenter_id, workcenter_id/name, Work Center, Work Center/Work Center",
    "duration": "duration_expected, Expected Duration",
    "status": "state, Status",
}
_SAP = {
    "job": "AUFNR",
    "quantity": "MGVRG",
    "operation": "VORNR",
    "machine": "ARBPL",
    "setup_time": "VGW01",
    "per_unit": "VGW02",
    "setup_unit": "VGE01",
    "duration_unit": "VGE02",
    "base_quantity": "BMSCH",
    "status": "STTXT, VSTTXT, STAT, System Status",
}
PRESETS = {
    "shoploom": Layout("Shoploom", _OPERATION_FIELDS, _OPERATION_NEEDS),
    "erpnext": Layout("ERPNext", _OPERATION_FIELDS, _OPERATION_NEEDS, _ERPNEXT, "minute"),
    "odoo": Layout("Odoo", _OPERATION_FIELDS, _OPERATION_NEEDS, _ODOO, "minute"),
    "sap": Layout("SAP", _OPERATION_FIELDS, _OPERATION_NEEDS, _SAP, "minute"),
}

_JOBS = {
    **JOB_FIELDS,
    "job": Field("id", f"{_JOB.aliases}, id"),
    "job_family": Field("text", "family"),
}
_MACHINES = {
    **_OWNER,
    **MACHINE_FIELDS,
    "machine": Field("id", f"{_MACHINE.aliases}, id, name"),
    "default_setup": Field("duration", "setup default, setup, default"),
}
_SHIFTS = {
    **_CALENDAR,
    "days": Field("days", "day, weekdays"),
    "start": Field("clock", _START.aliases),
    "end": Field("clock", _END.aliases),
}
_HOLIDAYS = {**_CALENDAR, "date": Field("time", "day, holiday")}
_RESOURCES = {"resource": Field("id", "id, name"), "capacity": Field("number")}
EXTRA_SHEETS = {
    layout.name: layout
    for layout in (
        Layout("settings", SETTING_FIELDS, (tuple(SETTING_FIELDS),)),
        Layout("jobs", _JOBS, (("job",),)),
        Layout("machines", _MACHINES, (("machine",),)),
        Layout("setups", {**_OWNER, **_LINK}, (("duration",),)),
        Layout("shifts", _SHIFTS, (("days",), ("start",), ("end",))),
        Layout("holidays", _HOLIDAYS, (("date",),)),
        Layout("overtime", {**_CALENDAR, "start": _START, "end": _END}, (("start",), ("end",))),
        Layout("downtime", {**_OWNER, "start": _START, "end": _END}, (tuple(_OWNER), ("start",))),
        Layout("transport", _LINK, (("duration",),)),
        Layout("resources", _RESOURCES, (("resource",),)),
    )
}
_SCHEDULE_FIELDS = {
    **dict.fromkeys(("job", "operation", "machine"), Field("id")),
    **dict.fromkeys(("setup_start", "start", "end"), Field("time")),
}
SCHEDULE = Layout(
    "schedule", _SCHEDULE_FIELDS, (("job",), ("operation",), ("machine",), ("start",), ("end",))
)
