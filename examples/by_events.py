"""An MES reports each event as it happens: python examples/by_events.py [URL]"""

from client import plan

plant = {
    "start": "2027-05-03T06:00",
    "machines": [{"id": "saw"}, {"id": "mill"}],
    "jobs": [
        {
            "id": name,
            "due": "2027-05-03T12:00",
            "operations": [
                {"id": "cut", "options": [{"machine": "saw", "duration": 30}]},
                {"id": "mill", "options": [{"machine": "mill", "duration": 60}]},
            ],
        }
        for name in ("WO-1", "WO-2")
    ],
}
# Every start and end is booked, so nothing needs to be assumed.
plan_id = plan("First plan", "/solves", {"problem": plant, "tracking": "reported"})


def report(title: str, now: str, *events: dict, **fields: object) -> None:
    """A live caller leaves `now` out, and gets the present."""
    call = {"now": f"2027-05-03T{now}", "events": events, "on_error": "skip", **fields}
    plan(title, f"/solves/{plan_id}/reschedule?latest=true", call)


cut = {"type": "operation_progress", "job": "WO-1", "operation": "cut"}
report("Start", "06:05", cut | {"state": "running", "start": "2027-05-03T06:04"})
report("Breakdown", "06:20", {"type": "machine_down", "machine": "mill"})
report("End", "06:40", cut | {"state": "done", "at": "2027-05-03T06:38"})
report("Repair", "07:00", {"type": "machine_up", "machine": "mill"}, freeze="PT30M")

# A promise answers a customer, and leaves the live plan as it is.
offer = {"id": "offer", "operations": [{"options": [{"machine": "mill", "duration": 45}]}]}
report("Offer", "07:00", {"type": "job_added", "job": offer}, promise=True)
