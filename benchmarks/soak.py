"""Keeps three workers busy while processes are killed and frozen, then accounts for every solve.

python -m benchmarks.soak [--solves 200] [--faults 30] [--seed 1]
"""

import argparse
import os
import random
import signal
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import httpx
import psutil

from tests.harness import Process, Service
from tests.workers.shops import hard_shop

WORKERS = 3
BACKLOG = 3 * WORKERS
"""Unfinished solves at any time: enough to have messages in the queue."""
PATIENCE_SECONDS = 120


@dataclass
class Tracked:
    request: dict[str, Any]
    seen: dict[str, Any]
    best_shown: float = float("inf")
    went_back: bool = False


class Caller:
    """Submits and polls as a careful client would, and remembers what it was shown."""

    def __init__(self, service: Service, rng: random.Random) -> None:
        self.client, self.rng = service.client, rng
        self.solves: dict[str, Tracked] = {}
        self.wanted = float("inf")
        self._request = self._next_request()

    def unfinished(self) -> list[Tracked]:
        return [solve for solve in self.solves.values() if not solve.seen["finished_at"]]

    def work_until(self, condition: Callable[[], Any], seconds: float = PATIENCE_SECONDS) -> None:
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            with suppress(httpx.HTTPError):
                self._poll()
                while len(self.unfinished()) < BACKLOG and len(self.solves) < self.wanted:
                    self._submit()
            time.sleep(0.1)

    def work_for(self, seconds: float) -> None:
        self.work_until(lambda: False, seconds)

    def _next_request(self) -> dict[str, Any]:
        return hard_shop(round(self.rng.uniform(1, 3), 1), seed=len(self.solves))

    def _submit(self) -> None:
        # The same key on every try, so that a lost answer makes no second solve.
        headers = {"Idempotency-Key": f"soak-{len(self.solves)}"}
        answer = self.client.post("/v1/solves", json=self._request, headers=headers)
        solve = answer.raise_for_status().json()
        self.solves[solve["id"]] = Tracked(self._request, solve)
        self._request = self._next_request()

    def _poll(self) -> None:
        for solve in self.unfinished():
            solve.seen = self.client.solve(solve.seen["id"])
            if (objective := solve.seen["progress"]["objective"]) is not None:
                solve.went_back |= objective > solve.best_shown
                solve.best_shown = min(objective, solve.best_shown)


class Fault:
    """One fault, aimed at a solve that is being searched. Each kind is a method."""

    def __init__(self, service: Service, caller: Caller) -> None:
        self.service, self.caller = service, caller
        caller.work_until(self._targets)
        self.target = caller.rng.choice(self._targets())
        self.before = self.target.seen
        self.worker, self.pid = service.holder_of(self.before["id"])

    def _targets(self) -> list[Tracked]:
        searching = [
            solve
            for solve in self.caller.unfinished()
            if solve.seen["status"] == "running" and 0 < solve.seen["progress"]["fraction"] < 0.6
        ]
        return [solve for solve in searching if self._has_live_holder(solve.seen["id"])]

    def _has_live_holder(self, solve_id: str) -> bool:
        return bool(psutil.pid_exists(self.service.holder_of(solve_id)[1]))

    def is_over(self) -> bool:
        seen = self.target.seen
        return bool(seen["finished_at"]) or seen["attempts"] > self.before["attempts"]

    def inflict(self, kind: str) -> float:
        """Seconds until the solve was taken up again, or had ended."""
        began = time.monotonic()
        getattr(self, kind)()
        self.caller.work_until(self.is_over)
        return time.monotonic() - began

    def kill_child(self) -> None:
        os.kill(self.pid, signal.SIGKILL)

    def kill_worker(self) -> None:
        self._restart(self.worker)

    def kill_api(self) -> None:
        self._restart(self.service.api)

    def kill_redis(self) -> None:
        self.service.redis.kill()
        self.caller.work_for(self.caller.rng.uniform(0, 2))
        self.service.redis.start()

    def kill_everything(self) -> None:
        self._restart(self.service.redis, self.service.api, *self.service.workers)

    def freeze_worker(self) -> None:
        self.worker.signal_group(signal.SIGSTOP)
        self.caller.work_until(self.is_over)
        self.worker.signal_group(signal.SIGCONT)

    def terminate_worker(self) -> None:
        self.worker.stop()
        self.worker.start()

    def lose_messages(self) -> None:
        self.service.redis.client.delete("shoploom:wake:solve")

    def double_messages(self) -> None:
        for message in self.service.redis.client.lrange("shoploom:wake:solve", 0, -1):
            self.service.redis.client.rpush("shoploom:wake:solve", message)

    @staticmethod
    def _restart(*processes: Process) -> None:
        for process in processes:
            process.kill()
        for process in processes:
            process.start()


INTERRUPTING = ["kill_child", "kill_worker", "kill_everything", "freeze_worker", "terminate_worker"]
KINDS = [*INTERRUPTING, "kill_api", "kill_redis", "lose_messages", "double_messages"]


def audit(service: Service, caller: Caller) -> dict[str, int]:
    """Counts that must all be 0."""
    client = service.client
    wrong = dict.fromkeys(["Lost", "Failed", "Invalid", "Worse than shown", "Changed after end"], 0)
    for solve_id, solve in caller.solves.items():
        if solve.seen["status"] != "completed":
            wrong["Failed" if solve.seen["finished_at"] else "Lost"] += 1
            continue
        schedule = client.schedule(solve_id)
        body = {"problem": solve.request["problem"], "operations": schedule["operations"]}
        wrong["Invalid"] += not client.post("/v1/schedules/check", json=body).json()["valid"]
        wrong["Worse than shown"] += solve.went_back or schedule["objective"] > solve.best_shown
        wrong["Changed after end"] += client.solve(solve_id) != solve.seen
    counters = service.redis.client.hgetall("shoploom:counters")
    endings = sum(int(count) for name, count in counters.items() if name.startswith(b"outcome:"))
    return wrong | {"Made or ended twice": max(endings - len(caller.solves), 0)}


def print_tables(totals: dict[str, int], recoveries: dict[str, list[float]]) -> None:
    print("|", " | ".join(totals), "|")
    print("|---:" * len(totals) + "|")
    print("|", " | ".join(map(str, totals.values())), "|")
    print("\n| Fault | Times | Longest until the solve resumed (s) |\n|---|---:|---:|")
    for kind in KINDS:
        if seconds := recoveries[kind]:
            longest = f"{max(seconds):.1f}" if kind in INTERRUPTING else "–"
            print(f"| {kind.replace('_', ' ')} | {len(seconds)} | {longest} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=200, help="at least so many")
    parser.add_argument("--faults", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    kinds = (KINDS * options.faults)[: options.faults]
    rng.shuffle(kinds)

    recoveries = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, Service(folder, WORKERS) as service:
        began, caller = time.monotonic(), Caller(service, rng)
        for kind in kinds:
            caller.work_for(rng.uniform(2, 4))
            recoveries[kind].append(Fault(service, caller).inflict(kind))
        caller.wanted = options.solves
        caller.work_until(
            lambda: len(caller.solves) >= options.solves and not caller.unfinished(),
            PATIENCE_SECONDS + 2 * options.solves,
        )
        seconds, wrong = round(time.monotonic() - began), audit(service, caller)
    totals = {"Solves": len(caller.solves), "Faults": len(kinds), "Seconds": seconds}
    print_tables(totals | wrong, recoveries)
    raise SystemExit(any(wrong.values()))


if __name__ == "__main__":
    main()
