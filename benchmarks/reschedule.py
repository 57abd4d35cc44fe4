"""Breaks each shop's busiest machine, compares three repairs, and times repairs and promises."""

import argparse
import json
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.tables import table
from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.solver.accepting import revise, validate_request
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.reschedule import repair
from shoploom.solver.solve import solve
from tests.harness import Client, Service, eventually

GROUPS = {
    "moderate": ("tardiness/work-center-moderate-*.json", "mean_tardiness"),
    "tight": ("tardiness/work-center-tight-*.json", "mean_tardiness"),
    "plant": ("plant/plant-*.json", "weighted_tardiness"),
}
BREAKS_AT, LASTS = 0.25, 0.15
"""As shares of the makespan."""
HEADER = (
    *("Shop", "Before", "Right shift", "moved"),
    *("Default", "moved", "reassigned", "`stability: 0`", "moved", "reassigned"),
)


def breakdown(schedule: ScheduleDocument, at: float = BREAKS_AT) -> dict[str, Any]:
    makespan = schedule["metrics"]["makespan"]
    now, end = round(at * makespan, 3), round((at + LASTS) * makespan, 3)
    event = {"type": "machine_down", "machine": schedule["bottleneck"], "end": end}
    return {"now": now, "events": [event]}


def repairs(request: SolveRequest, schedule: ScheduleDocument, solver: dict) -> list[float]:
    """One row of the table."""
    row = []
    for fields in ({}, {"stability": 0}):
        call = breakdown(schedule) | fields | {"solver": solver}
        revision = revise(request, schedule, call, Limits(), at=datetime.now(UTC))
        repaired = repair(revision).best.schedule
        changes = repaired["changes"]
        row += [repaired["objective"], changes["moved"], changes["reassigned"]]
    starts = {slot.key: slot.start for slot in revision.shifted}
    delayed = sum(starts[slot.key] != slot.start for slot in revision.previous)
    return [schedule["objective"], changes["right_shift_objective"], delayed, *row]


def quality(flags: argparse.Namespace) -> str:
    rows, findings = [], []
    solver = {"seed": 1, "threads": flags.threads}
    for group, (pattern, objective) in GROUPS.items():
        figures = []
        for path in sorted(flags.data.glob(pattern))[: flags.shops]:
            data = {"problem": json.loads(path.read_text()), "objective": objective}
            data["solver"] = solver | {"time_limit": flags.plan_seconds}
            request = validate_request(data).request
            schedule = solve(request).best.schedule
            figures.append(repairs(request, schedule, solver | {"time_limit": flags.seconds}))
            rows.append([f"`{path.stem}`", *(f"{round(value, 2):,}" for value in figures[-1])])
        findings.append([group, *summary(figures)])
    header = ("Shops", "Added tardiness removed", "with `stability: 0`", "Reassigned", "with it")
    return f"{table(HEADER, rows)}\n\n{table(header, findings)}"


def summary(figures: list[list[float]]) -> list[str]:
    before, shifted, _, default, _, reassigned, free, _, freely = map(
        sum, zip(*figures, strict=True)
    )
    added = shifted - before
    shares = [f"{(shifted - value) / added:.0%}" if added else "–" for value in (default, free)]
    return [*shares, f"{reassigned:,}", f"{freely:,}"]


def first_plan_seconds(client: Client, parent: str, call: dict[str, Any]) -> float:
    began = time.perf_counter()
    revision = client.submit(call, f"/v1/solves/{parent}/reschedule")
    eventually(lambda: client.answers(f"/v1/solves/{revision}/schedule"), every=0.005)
    seconds = time.perf_counter() - began
    client.post(f"/v1/solves/{revision}/stop")
    client.ended(revision)
    return seconds


def promise_seconds(client: Client, parent: str, problem: dict[str, Any], number: int) -> float:
    """At the default settings, until the answer has been fetched."""
    job = problem["jobs"][number] | {"id": "offer", "due": None, "release": 0}
    call = {"now": 0, "events": [{"type": "job_added", "job": job}], "promise": True}
    began = time.perf_counter()
    answer = client.post(f"/v1/solves/{parent}/reschedule", params={"wait": 30}, json=call)
    assert client.schedule(answer.json()["id"])["promises"][0]["completion"]
    return time.perf_counter() - began


def latency(flags: argparse.Namespace) -> str:
    pattern, objective = GROUPS["moderate"]
    problem = json.loads(min(flags.data.glob(pattern)).read_text())
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        client = service.client
        request = {"problem": problem, "objective": objective, "solver": {"time_limit": 1}}
        parent = client.ended(client.submit(request))["id"]
        schedule = client.schedule(parent)
        calls = [breakdown(schedule, at=0.5 * n / flags.calls) for n in range(flags.calls)]
        repairs = [first_plan_seconds(client, parent, call) for call in calls]
        promises = [promise_seconds(client, parent, problem, number) for number in range(3)]
    rows = [
        [name, len(schedule["operations"]), len(each)]
        + [f"{1000 * value:.0f} ms" for value in (each[0], median(each), max(each))]
        for name, each in (("First repair", repairs), ("Promise", promises))
    ]
    return table(("Answer", "Operations", "Calls", "First call", "Median", "Slowest"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--only", choices=("quality", "latency"))
    parser.add_argument("--shops", type=int, help="of each group; all by default")
    parser.add_argument("--plan-seconds", type=float, default=8, help="for the first schedule")
    parser.add_argument("--seconds", type=float, default=2, help="for each repair")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--calls", type=int, default=20, help="to time through HTTP")
    flags = parser.parse_args()
    for part in (quality, latency):
        if flags.only in (None, part.__name__):
            print(part(flags), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
