"""What an MES does in a day: it submits a plant, and reports a breakdown and then its repair.

python examples/mes.py [http://127.0.0.1:8000]
"""

import os
import sys
import uuid

import httpx

url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
key = os.environ.get("API_KEY")
headers = {"Authorization": f"Bearer {key}"} if key else {}
api = httpx.Client(base_url=f"{url}/v1", headers=headers, timeout=60)


def plan(title: str, path: str, body: dict, **params: bool) -> str:
    """Posts a solve or a reschedule, waits for it, prints its schedule's gist and gives its id."""
    body = body | {"solver": {"time_limit": 1}}
    answer = api.post(path, json=body, params=params, headers={"Idempotency-Key": uuid.uuid4().hex})
    if answer.is_error:
        sys.exit(answer.text)
    solve = answer.json()
    while solve["status"] in ("queued", "running"):
        solve = api.get(f"/solves/{solve['id']}", params={"wait": 30}).raise_for_status().json()
    schedule = api.get(f"/solves/{solve['id']}/schedule").raise_for_status().json()
    planned = [row for row in schedule["operations"] if row.get("state", "planned") == "planned"]
    stuck = schedule.get("unscheduled", [])
    late = schedule["metrics"]["tardy_jobs"]
    print(f"{title}: {len(planned)} operations planned, {len(stuck)} unscheduled, {late} jobs late")
    return solve["id"]


plant = api.get("/examples/plant").raise_for_status().json()
plan_id = plan("Monday", "/solves", plant)

# With `latest`, the first id is the only one to keep.
reschedule = f"/solves/{plan_id}/reschedule"
broken = {"type": "machine_down", "machine": "grinder"}
plan("Breakdown", reschedule, {"now": "2027-05-03T10:30", "events": [broken]}, latest=True)

mended = {"type": "machine_up", "machine": "grinder"}
call = {"now": "2027-05-03T15:00", "events": [mended], "freeze": "PT30M"}
plan("Repair", reschedule, call, latest=True)
