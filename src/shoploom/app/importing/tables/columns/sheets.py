"""The columns of the sheets that stand beside the operations."""

from shoploom.app.importing.tables.columns.fields import (
    ID,
    JOB,
    JOB_FIELDS,
    MACHINE,
    MACHINE_FIELDS,
    OPERATION,
    PRODUCT,
    SETTING_FIELDS,
    WORK_CENTER,
)
from shoploom.app.importing.tables.columns.layout import Field, Layout

_JOB = JOB._replace(stand_ins="")
_OWNER = {"machine": MACHINE._replace(stand_ins=""), "work_center": WORK_CENTER}
_PERIOD = {
    "start": Field("time", "from, begin", usual="start {time|date|at}"),
    "end": Field("time", "to, until", usual="end {time|date|at}"),
}
_LINKED = "{family|machine|product|part|item|job}{|id}"
_LINK = {
    "from": Field("id", "from family, from machine", usual=f"from {_LINKED}"),
    "to": Field("id", "to family, to machine", usual=f"to {_LINKED}"),
    "duration": Field(
        "duration", "time, setup, setup time", usual="{changeover|transport|travel} {|time}"
    ),
}
_CALENDAR = {"calendar": Field("id", "calendar id, id"), **_OWNER}
_JOBS = {
    "job": _JOB._replace(aliases=f"{JOB.aliases}, id"),
    **JOB_FIELDS,
    "job_family": Field("text", "family", usual="{product|part|setup} family"),
    "job_status": Field("text", "status, state, order status"),
}
_MACHINES = {
    "machine": MACHINE._replace(aliases=f"{MACHINE.aliases}, id, name"),
    "work_center": WORK_CENTER._replace(
        usual=f"{WORK_CENTER.usual}, {{|machine|resource}} type, group, department"
    ),
    **MACHINE_FIELDS,
    "count": Field(
        "number", usual="{number of|no of|num|n|parallel} machines, machine count, quantity, qty"
    ),
    "cost_rate": Field("rate", usual="{|machine|operating} cost per time, {cost|} rate per time"),
    "default_setup": Field("duration", "setup default, setup, default"),
    "machine_needs": Field("needs", "needs"),
}
_SHIFTS = {
    **_CALENDAR,
    "days": Field("days", "day, weekdays", usual="weekday, working days"),
    **{name: about._replace(kind="clock") for name, about in _PERIOD.items()},
}
_RESOURCES = {
    "resource": Field("id", "id, name", usual=f"{{resource|person|operator|worker|tool}}{ID}"),
    "capacity": Field("number"),
    "calendar": Field("text", "calendar id"),
    "groups": Field("list", "group, skills"),
}
_MATERIAL = Field("id", usual=f"{{material|component}}{ID}")
_MATERIALS = {
    "material": _MATERIAL._replace(aliases="id"),
    "stock": Field("number", usual="on hand, {stock|on hand} {qty|quantity}"),
    "lead_time": Field("time"),
}
_DELIVERIES = {
    "material": _MATERIAL,
    "at": Field("time", "date, time", usual="{delivery|arrival} date"),
    "quantity": Field("number", "qty"),
}
_CONSUMPTION = {
    "job": _JOB,
    "product": Field("id", usual=f"{{product|part|item}}{ID}"),
    "operation": OPERATION,
    "material": _MATERIAL,
    "quantity": Field("number", "qty"),
    "per_unit": Field("number", "per piece", usual="{qty|quantity} per {|unit|piece}"),
}
_LINKS = {
    "job": _JOB,
    "operation": OPERATION,
    "after_job": Field("id"),
    "after_operation": Field("id"),
    "wait": Field("duration", "lag"),
}
_SETTINGS = {**SETTING_FIELDS, "exact": Field("flag")}
_DOWNTIME = {**_OWNER, "resource": Field("id", "resource id"), **_PERIOD, "amount": Field("number")}
_BOTH_ENDS = (("start",), ("end",))

EXTRA_SHEETS = {
    layout.name: layout
    for layout in (
        Layout("settings", _SETTINGS, (tuple(_SETTINGS),)),
        Layout("jobs", _JOBS, (("job",),), describes="job"),
        Layout("machines", _MACHINES, (tuple(_OWNER),), describes="machine"),
        Layout("setups", {**_OWNER, **_LINK, "cost": Field("number")}, (("duration",),)),
        Layout("shifts", _SHIFTS, (("days",), *_BOTH_ENDS)),
        Layout("holidays", {**_CALENDAR, "date": Field("time", "day, holiday")}, (("date",),)),
        Layout("overtime", {**_CALENDAR, **_PERIOD}, _BOTH_ENDS),
        Layout("downtime", _DOWNTIME, ((*_OWNER, "resource"), ("start",))),
        Layout("transport", _LINK, (("duration",),)),
        Layout("resources", _RESOURCES, (("resource",),)),
        Layout("materials", _MATERIALS, (("material",),)),
        Layout("deliveries", _DELIVERIES, (("material",), ("at",), ("quantity",))),
        Layout(
            "consumption",
            _CONSUMPTION,
            (("job", "product"), ("material",), ("quantity", "per_unit")),
        ),
        Layout("links", _LINKS, (("job",), ("after_job", "after_operation"))),
    )
}
ORDERS = Layout(
    "orders", {**_JOBS, "product": PRODUCT._replace(stand_ins="")}, (("product",),), describes="job"
)
