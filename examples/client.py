"""The part that the integration scripts share. They take the service's URL as an argument."""

import os
import sys
import uuid
from collections import Counter

import httpx

url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
key = os.environ.get("API_KEY")
headers = {"Authorization": f"Bearer {key}"} if key else {}
api = httpx.Client(base_url=f"{url}/v1", headers=headers, timeout=60)


def plan(title: str, path: str, body: dict) -> str:
    """Posts a solve or a reschedule, waits for it, prints its schedule's gist and gives its id."""
    body = body | {"solver": {"time_limit": 0.5}}
    answer = api.post(path, json=body, headers={"Idempotency-Key": uuid.uuid4().hex})
    if answer.is_error:
        sys.exit(answer.text)
    solve = answer.json()
    while solve["status"] in ("queued", "running"):
        solve = api.get(f"/solves/{solve['id']}", params={"wait": 30}).raise_for_status().json()
    schedule = api.get(f"/solves/{solve['id']}/schedule").raise_for_status().json()

    states = Counter(row.get("state", "planned") for row in schedule["operations"])
    states["unscheduled"] = len(schedule.get("unscheduled", []))
    print(f"{title}:", ", ".join(f"{n} {state}" for state, n in sorted(states.items()) if n))
    for remark in schedule.get("warnings", []) + schedule.get("rejected", []):
        print(f"  {remark['pointer']}: {remark['message']}")
    for promise in schedule.get("promises", []):
        print(f"  {promise['job']} can be ready at {promise['completion_at']}")
    return solve["id"]
