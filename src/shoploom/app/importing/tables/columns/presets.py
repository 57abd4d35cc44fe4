"""The headers of ERP exports."""

from dataclasses import replace

from shoploom.app.importing.tables.columns.fields import OPERATIONS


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
    "status": "Status (Operations), operations.status, Status (Work Order Operation)",
    "job_status": "status",
    "done_quantity": _child("completed_qty"),
}
_ODOO = {
    "job": "production_id, production_id/name, Manufacturing Order, Manufacturing Order/Reference",
    "operation": "name, Work Order",
    "sequence": "sequence",
    "machine": "workcenter_id, workcenter_id/name, Work Center, Work Center/Work Center",
    "duration": "duration_expected, Expected Duration",
    "quantity": "qty_production, Original Production Quantity",
    "done_quantity": "qty_produced, Quantity Produced",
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
    "done_quantity": "LMNGA",
    "status": "STTXT, VSTTXT, STAT, System Status",
}
_SYSTEMS = (
    ("ERPNext", _ERPNEXT, "timeinmins|qtytomanufacture|operations.+|.+operations|.+orderoperation"),
    ("Odoo", _ODOO, "productionid.*|manufacturingorder.*|durationexpected|expectedduration"),
    ("SAP", _SAP, "aufnr|vornr|arbpl|vgw0[1-6]"),
)
PRESETS = {
    "shoploom": OPERATIONS,
    **{
        name.lower(): replace(OPERATIONS, name=name, headers=own, telltales=tell, unit="minute")
        for name, own, tell in _SYSTEMS
    },
}
