"""An ERP sends its open orders every so often: python examples/by_snapshot.py [URL]"""

from client import plan


def export(time: str, orders: dict[str, int], running: dict[str, int]) -> dict:
    """`orders` has each open order's quantity, and `running` the pieces made so far."""
    now = f"2027-05-03T{time}"
    press = {"id": "10", "options": [{"machine": "press", "per_unit": 2}]}
    jobs = [{"id": name, "quantity": n, "operations": [press]} for name, n in orders.items()]
    progress = {"type": "operation_progress", "operation": "10", "state": "running"}
    return {
        "problem": {"start": now, "machines": [{"id": "press"}], "jobs": jobs},
        "now": now,
        "events": [progress | {"job": name, "done_quantity": n} for name, n in running.items()],
    }


first = export("06:00", {"WO-1": 50, "WO-2": 30, "WO-3": 20}, {"WO-1": 10})
plan_id = plan("06:00", "/solves", first | {"keep_finished": "P7D"})
reschedule = f"/solves/{plan_id}/reschedule?latest=true"

# WO-3 is no longer listed, so it is cancelled. WO-4 is new.
plan("07:00", reschedule, export("07:00", {"WO-1": 50, "WO-2": 30, "WO-4": 5}, {"WO-1": 35}))

# An order that is closed drops out of the export. Say once that it is done.
later = export("08:00", {"WO-2": 30, "WO-4": 5}, {"WO-2": 10})
done = {"type": "operation_progress", "job": "WO-1", "operation": "10", "state": "done"}
plan("08:00", reschedule, later | {"events": [done, *later["events"]]})
