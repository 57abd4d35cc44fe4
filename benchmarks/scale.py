"""How soon a big shop has its first schedule, and how much of its tardiness the search removes.

"all three" is a shop with setups, transport and shifts.
"""

import argparse
import tempfile
import time
from datetime import datetime
from itertools import product
from typing import Any

import orjson
import psutil

from benchmarks.quality.runs import fetch_first_schedule
from benchmarks.quality.variants import VARIANTS
from benchmarks.tables import table
from shoploom.app.generating import JobShop, job_shop
from tests.harness import Service

SIZES = (1_000, 10_000, 100_000)


def shop_of(operations: int, variant: str = "all three") -> dict[str, Any]:
    """Two machines for each operation, and due dates. Shifts leave far less time for work."""
    shop = JobShop(operations // 6, machines=40, load=0.85 if variant == "plain" else 0.3)
    return VARIANTS[variant](job_shop(1, shop))


def through_http(service: Service, operations: int, variant: str, limit: float) -> list[str]:
    client, problem = service.client, shop_of(operations, variant)
    request = {"problem": problem, "objective": "weighted_tardiness"}
    body = orjson.dumps(request | {"solver": {"time_limit": limit, "threads": 2, "seed": 1}})
    began = time.perf_counter()
    solve_id = client.post("/v1/solves", content=body).raise_for_status().json()["id"]
    answer = fetch_first_schedule(client, solve_id)
    first_after, first = time.perf_counter() - began, orjson.loads(answer)["objective"]
    solver, peak = psutil.Process(service.holder_of(solve_id)[1]), 0
    while not (solve := client.solve(solve_id))["finished_at"]:
        peak = max(peak, solver.memory_info().rss)
        time.sleep(0.25)
    assert solve["status"] == "completed", solve["error"]
    started, finished = (datetime.fromisoformat(solve[f"{n}_at"]) for n in ("started", "finished"))
    last = solve["progress"]["objective"]
    return [
        *(f"{operations:,}, {variant}", f"{first_after:.2f} s"),
        *(f"{(finished - started).total_seconds():.2f} s", f"{peak / 1e6:.0f} MB"),
        *(f"{first:,.0f}", f"{(first - last) / (first or 1):.1%}"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="the time limit")
    parser.add_argument("--operations", type=int, nargs="+", default=SIZES)
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=["all three"])
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        shops = product(flags.operations, flags.variants)
        rows = [through_http(service, *shop, flags.seconds) for shop in shops]
    header = ["Operations", "First schedule fetched", f"Start to finish, of {flags.seconds:g} s"]
    print(table([*header, "Worker's peak memory", "First tardiness", "Removed"], rows))


if __name__ == "__main__":
    main()
