"""How time and memory grow with the shop, and what publishing and a second thread do."""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

import orjson
import psutil

from benchmarks.quality.variants import VARIANTS
from benchmarks.tables import table
from shoploom.app.generating import JobShop, job_shop
from shoploom.checker import check
from shoploom.domain.validation import validate_request
from shoploom.gc_tuning import collect_seldom
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.construct.dispatch import dispatch_plan
from shoploom.solver.contract import Monitor
from shoploom.solver.engine import Engine
from shoploom.solver.report import build_schedule
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.solve import solve
from shoploom.solver.warmup import warm_up
from shoploom.workers.store.records import pack
from tests.harness import RedisServer, Service, eventually

SIZES = (1_000, 10_000, 100_000)


def shop_of(operations: int, variant: str = "all three") -> dict[str, Any]:
    """Two machines for each operation, and due dates. Shifts leave far less time for work."""
    shop = JobShop(operations // 6, machines=40, load=0.85 if variant == "plain" else 0.3)
    return VARIANTS[variant](job_shop(1, shop))


def stages(operations: int, server: RedisServer) -> dict[str, float]:
    seconds = {}

    def timed(name: str, work: Callable[[], Any]) -> Any:
        began = time.perf_counter()
        result = work()
        seconds[name] = time.perf_counter() - began
        return result

    data = {"problem": shop_of(operations)}
    accepted = timed("Validating", lambda: validate_request(data))
    problem, instance, weights = accepted.problem, accepted.instance, accepted.request.weights()
    builder = timed("Compiling to arrays", lambda: PlanBuilder(instance, weights))
    rules = "sl_rpn_spt", "winq_rpt_pt_x_pt"
    first = timed("The first plan", lambda: dispatch_plan(builder.data, *rules, new_rng(1)))
    schedule = timed(
        "Writing the schedule",
        lambda: build_schedule(problem, instance, builder.placements(first.plan), weights, None),
    )
    assert timed("Checking", lambda: check(problem, schedule["operations"])).valid
    timed("Storing", lambda: server.client.set("schedule", pack(orjson.dumps(schedule))))
    return seconds


def stage_table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        server = RedisServer(folder)
        try:
            stages(SIZES[0], server)
            found = [stages(size, server) for size in SIZES]
        finally:
            server.kill()
    rows = [[name, *(f"{1000 * each[name]:,.1f}" for each in found)] for name in found[0]]
    return table(["Milliseconds, by operations", *(f"{size:,}" for size in SIZES)], rows)


def through_http(service: Service, operations: int, variant: str, limit: float) -> list[str]:
    client, problem = service.client, shop_of(operations, variant)
    body = json.dumps({"problem": problem, "solver": {"time_limit": limit}}).encode()
    began, peak = time.perf_counter(), 0
    solve_id = client.post("/v1/solves", content=body).raise_for_status().json()["id"]
    eventually(lambda: client.solve(solve_id)["progress"]["objective"] is not None, every=0.01)
    answer = client.get(f"/v1/solves/{solve_id}/schedule")
    first_after, first = time.perf_counter() - began, answer.json()["objective"]
    solver = psutil.Process(service.holder_of(solve_id)[1])
    while not (solve := client.solve(solve_id))["finished_at"]:
        peak = max(peak, solver.memory_info().rss)
        time.sleep(0.05)
    started, finished = (datetime.fromisoformat(solve[f"{n}_at"]) for n in ("started", "finished"))
    return [
        *(f"{operations:,}, {variant}", f"{first_after:.2f} s"),
        *(f"{solve['progress']['elapsed']:.2f} s", f"{(finished - started).total_seconds():.2f} s"),
        *(f"{peak / 1e6:.0f} MB", f"{solve['progress']['objective'] / first:.3f}"),
    ]


def service_table(limit: float) -> str:
    cases = [(size, "all three") for size in SIZES] + [(SIZES[-1], "plain")]
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        rows = [through_http(service, *case, limit) for case in cases]
    header = [
        "Operations",
        "First schedule fetched",
        f"`elapsed`, of {limit:g} s",
        "Start to finish",
    ]
    return table([*header, "Worker's peak memory", "Last objective over first"], rows)


class Watching(Monitor):
    wants_snapshots = True


def publishing_share(operations: int, seconds: float) -> float:
    """Of the time after the first schedule."""
    accepted = validate_request({"problem": shop_of(operations), "solver": {"time_limit": seconds}})
    problem, instance, weights = accepted.problem, accepted.instance, accepted.request.weights()
    builder, costs = PlanBuilder(instance, weights), []

    def publish(standing: Any) -> None:
        began = time.perf_counter()
        placements = builder.placements(standing.best.plan)
        pack(orjson.dumps(build_schedule(problem, instance, placements, weights, None)))
        costs.append(time.perf_counter() - began)

    Engine(builder, accepted.request.solver, Watching(), publish).run()
    return sum(costs[1:]) / seconds


def thread_table(seconds: float) -> str:
    rows, problem = [], job_shop(1, JobShop(100, load=100.0))
    for name, shop, objective in (
        ("Tabu search", VARIANTS["setups"](problem), "makespan"),
        ("Sweeps", job_shop(1, JobShop(100, tightness=(1.0, 2.0))), "mean_tardiness"),
        ("Annealing", VARIANTS["all three"](problem), "mean_tardiness"),
    ):
        steps = {1: 0, 2: 0}
        # In turns, so that a change in the machine's speed touches both alike.
        for threads in (1, 2, 2, 1):
            request = {"problem": shop, "objective": objective}
            request["solver"] = {"time_limit": seconds, "threads": threads, "seed": 1}
            steps[threads] += threads * solve(validate_request(request).request).iterations
        rows.append([name, f"{steps[2] / steps[1]:.2f}"])
    return table(["Search", "Work of two threads over one"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="the time limit")
    seconds = parser.parse_args().seconds
    collect_seldom()
    warm_up()
    print(stage_table(), service_table(seconds), thread_table(2), sep="\n\n")
    shares = [f"{publishing_share(size, seconds / 2):.1%} at {size:,}" for size in SIZES[:2]]
    print(f"\nPublishing takes {' and '.join(shares)} operations.")


if __name__ == "__main__":
    main()
