"""What the API costs: polling against a bare route, submission to result, and stalls.

python -m benchmarks.load
"""

import argparse
import asyncio
import json
import re
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path

import httpx
import uvloop
from fastapi import FastAPI

from shoploom.schemas.request import SolveRequest
from shoploom.workers.settings import DEFAULT_OWNER, Settings
from shoploom.workers.store import Store, Submission
from tests.app.api.support import SMALL, job_shop
from tests.harness import Client, Process, Service, eventually, free_port

CONNECTIONS = (1, 8, 32)
ROUNDS = 3
CALLS = 32

bare = FastAPI()


@bare.get("/")
async def answer() -> dict[str, str]:
    return {"status": "ok"}


async def request_rate(url: str, paths: list[str], connections: int, seconds: float) -> float:
    """Answers a second. The client is a plain socket, so that the server is what is measured."""
    address = httpx.URL(url)

    async def ask_until(deadline: float, path: str) -> int:
        reader, writer = await asyncio.open_connection(address.host, address.port)
        request, count = f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode(), 0
        while time.perf_counter() < deadline:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            length = re.search(rb"content-length: (\d+)", head)
            if not head.startswith(b"HTTP/1.1 200") or length is None:
                raise RuntimeError(head.decode())
            await reader.readexactly(int(length[1]))
            count += 1
        writer.close()
        return count

    began, path = time.perf_counter(), cycle(paths)
    asking = (ask_until(began + seconds, next(path)) for _ in range(connections))
    return sum(await asyncio.gather(*asking)) / (time.perf_counter() - began)


def polling_rows(url: str, bare_url: str, ids: list[str], stored: int, seconds: float) -> list[str]:
    rows, targets = [], ((bare_url, ["/"]), (url, [f"/v1/solves/{each}" for each in ids]))
    for connections in CONNECTIONS:
        # In turns, so that a change in the machine's speed touches both alike.
        rounds = [
            [uvloop.run(request_rate(*target, connections, seconds)) for target in targets]
            for _ in range(ROUNDS)
        ]
        plain, polls = map(statistics.median, zip(*rounds, strict=True))
        share = polls / plain
        rows.append(f"| {stored:,} | {connections} | {plain:,.0f} | {polls:,.0f} | {share:.2f} |")
    return rows


def round_trip(client: Client, solver: dict[str, object]) -> tuple[str, float]:
    """A solve's id, and the seconds from submitting it to holding its schedule."""
    began = time.perf_counter()
    solve_id = client.submit(SMALL | {"solver": solver}, "/v1/solves?wait=600")
    client.get(f"/v1/solves/{solve_id}/schedule").raise_for_status()
    return solve_id, time.perf_counter() - began


async def fill(settings: Settings, count: int) -> None:
    store, submission = Store(settings), Submission.of(SolveRequest.model_validate(SMALL))

    async def add() -> None:
        await store.stop(DEFAULT_OWNER, (await store.create(DEFAULT_OWNER, submission)).id)

    for done in range(0, count, 50):
        await asyncio.gather(*(add() for _ in range(min(50, count - done))))
    await store.close()


def timed_get(client: Client, path: str) -> float:
    began = time.perf_counter()
    client.get(path).raise_for_status()
    return time.perf_counter() - began


def polls_while_validating(service: Service, solve_id: str, operations: int) -> list[float]:
    body = json.dumps(job_shop(operations // 20, 20)).encode()
    with ThreadPoolExecutor() as threads, Client(service.url) as other:
        validating = threads.submit(other.post, "/v1/problems/validate", content=body)
        times: list[float] = []
        while not times or not validating.done():
            times.append(timed_get(service.client, f"/v1/solves/{solve_id}"))
            time.sleep(0.005)
        validating.result().raise_for_status()
    return times


def latency_row(what: str, seconds: list[float]) -> str:
    median, slowest = 1000 * statistics.median(seconds), 1000 * max(seconds)
    return f"| {what} | {len(seconds)} | {median:.1f} | {slowest:.1f} |"


def measure(service: Service, bare_url: str, stored: int, seconds: float, largest: int) -> None:
    client, latencies, ids = service.client, [], []
    for name, solver in (
        ("`dispatch`", {"algorithm": "dispatch"}),
        ("`auto`, one iteration", {"iterations": 1}),
    ):
        trips = [round_trip(client, solver) for _ in range(CALLS)]
        ids += [solve_id for solve_id, _ in trips]
        latencies.append(latency_row(f"Submission to schedule, {name}", [t for _, t in trips]))
    rates = polling_rows(service.url, bare_url, ids, len(ids), seconds)

    service.workers[0].stop()
    uvloop.run(fill(Settings(redis_url=service.redis.url), stored - len(ids)))
    rates += polling_rows(service.url, bare_url, ids, stored, seconds)
    listing = [timed_get(client, "/v1/solves?status=completed") for _ in range(CALLS)]
    latencies.append(latency_row(f"A filtered page of 50 among {stored:,} solves", listing))
    for operations in (largest // 10, largest):
        polls = polls_while_validating(service, ids[0], operations)
        latencies.append(latency_row(f"A poll while {operations:,} operations validate", polls))

    print("| Stored solves | Connections | Bare route, per s | Polls, per s | Ratio |")
    print("|---:|---:|---:|---:|---:|", *rates, "", sep="\n")
    print("| Latency | Calls | Median, ms | Slowest, ms |")
    print("|---|---:|---:|---:|", *latencies, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stored", type=int, default=10_000, help="solves in the full store")
    parser.add_argument("--seconds", type=float, default=2, help="of each round of polling")
    parser.add_argument("--operations", type=int, default=100_000, help="of the large problem")
    arguments = parser.parse_args()

    port = free_port()
    command = [sys.executable, "-m", "uvicorn", "benchmarks.load:bare", "--port", str(port)]
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        server = Process([*command, "--no-access-log"], Path(folder) / "bare.log")
        try:
            with Client(bare_url := f"http://127.0.0.1:{port}") as probe:
                eventually(lambda: probe.answers("/"))
            measure(service, bare_url, arguments.stored, arguments.seconds, arguments.operations)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
