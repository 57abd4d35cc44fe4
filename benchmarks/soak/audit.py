"""Counts of what went wrong. All must be 0."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import httpx

from benchmarks.soak.callers import Caller, Floor, Json, Receiver, Tracked
from tests.harness import eventually

WRONGS = (
    *("Lost", "Failed", "Invalid", "Worse than shown", "Changed after end", "Made twice"),
    *("Events lost", "Events applied twice", "Forks", "Webhooks lost or stray"),
)
_FINAL = ("status", "finished_at", "progress", "attempts")


def audit(caller: Caller, floor: Floor, receiver: Receiver) -> dict[str, int]:
    with suppress(TimeoutError):
        eventually(lambda: all(map(_is_settled, _listed(caller))), 120, every=2)
    stored = {solve["id"]: solve for solve in _listed(caller)}
    wrong = Counter({"Made twice": len(stored.keys() - caller.solves.keys())})
    for solve_id, tracked in caller.solves.items():
        wrong.update(_faults_of_solve(caller, tracked, stored.get(solve_id), receiver))
    for root, jobs in floor.jobs_by_root.items():
        chain = _listed(caller, root=root, what_if=False)
        problem = caller.send("GET", f"/v1/solves/{root}/problem?latest=true").json()
        wrong["Events lost"] += len(set(jobs) - {job["id"] for job in problem["jobs"]})
        wrong["Events applied twice"] += max(len(chain) - 1 - len(jobs), 0)
        wrong["Forks"] += len(chain) - len({solve["parent"] for solve in chain})
    return {name: wrong[name] for name in WRONGS}


def _faults_of_solve(
    caller: Caller, tracked: Tracked, solve: Json | None, receiver: Receiver
) -> Iterator[str]:
    if solve is None or solve["status"] != "completed":
        yield "Failed" if solve and solve["finished_at"] else "Lost"
        return
    schedule, problem = (
        caller.send("GET", f"/v1/solves/{solve['id']}/{part}").json()
        for part in ("schedule", "problem")
    )
    body = {"problem": problem, "operations": schedule["operations"]}
    if not caller.send("POST", "/v1/schedules/check", body).json()["valid"]:
        yield "Invalid"
    if tracked.went_back or schedule["objective"] > tracked.best_shown:
        yield "Worse than shown"
    if tracked.seen["finished_at"] and any(solve[name] != tracked.seen[name] for name in _FINAL):
        yield "Changed after end"
    if len(receiver.messages.get(solve["id"], ())) != tracked.expects_webhook:
        yield "Webhooks lost or stray"


def _is_settled(solve: Json) -> bool:
    return bool(solve["finished_at"]) and solve["webhook_status"] != "pending"


def _listed(caller: Caller, **filters: Any) -> list[Json]:
    solves, query = [], {"limit": 1000, **filters}
    while True:
        page = caller.send("GET", f"/v1/solves?{httpx.QueryParams(query)}").json()
        solves += page["items"]
        if page["next"] is None:
            return solves
        query["cursor"] = page["next"]
