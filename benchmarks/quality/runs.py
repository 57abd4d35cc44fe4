"""Makes the runs that the record lacks: `auto` through HTTP, and CP-SAT in this process."""

import sys
import tempfile
import time
from contextlib import ExitStack

from benchmarks.quality.record import AUTO, Key, Record, Run, checked_run
from benchmarks.quality.suites import PLANTS, Case
from tests.harness import Client, Service, eventually


class Runner(ExitStack):
    def __init__(self, record: Record, threads: int, retries_failed: bool = False) -> None:
        super().__init__()
        self.record, self.threads, self.retries_failed = record, threads, retries_failed
        self._client: Client | None = None

    def run(self, case: Case, solver: str, seconds: float, seed: int = 1) -> None:
        key = Key(case.suite, case.name, solver, seconds, seed)
        known = self.record.runs.get(key)
        if known and not (known.error and self.retries_failed):
            return
        if solver == AUTO:
            self._ensure_service()
            solve = self._through_http
        else:
            # Imported here, because it needs the `peers` extra.
            from benchmarks.quality.cp_sat import solve
        began = time.perf_counter()
        try:
            run = solve(case, seconds, seed)
        except Exception as error:
            run = Run(error=" ".join(f"{type(error).__name__}: {error}".split())[:400])
        self.record.add(key, run)
        outcome = run.error or run.unmodelled or run.objective
        print(*key, f"-> {outcome} ({time.perf_counter() - began:.1f} s)", file=sys.stderr)

    def _ensure_service(self) -> None:
        if not (self._client and self._client.answers("/readyz")):
            self.close()
            folder = self.enter_context(tempfile.TemporaryDirectory())
            self._client = self.enter_context(Service(folder)).client

    def _through_http(self, case: Case, seconds: float, seed: int) -> Run:
        client, problem, first_seconds = self._client, case.problem(), None
        solver = {"time_limit": seconds, "seed": seed, "threads": self.threads}
        began = time.perf_counter()
        solve_id = client.submit({"problem": problem, "objective": case.weights, "solver": solver})
        try:
            if case.suite in PLANTS:
                fetch_first_schedule(client, solve_id)
                first_seconds = time.perf_counter() - began
            solve = client.ended(solve_id, seconds + 120)
        except TimeoutError:
            # A solve that hangs would keep the worker from all later ones.
            self.close()
            self._client = None
            raise
        assert solve["status"] == "completed", solve["error"]
        schedule = client.schedule(solve_id)
        asked = {"problem": problem, "operations": schedule["operations"]}
        report = client.post("/v1/schedules/check", json=asked).raise_for_status().json()
        client.delete(f"/v1/solves/{solve_id}")
        assert report["valid"], report["violations"]
        assert not schedule.get("released_pins"), "a pin was not kept"
        bound = schedule["lower_bound"]
        return checked_run(case, report["metrics"], lower_bound=bound, first_seconds=first_seconds)


def fetch_first_schedule(client: Client, solve_id: str) -> bytes:
    def has_news() -> bool:
        solve = client.solve(solve_id)
        return solve["progress"]["objective"] is not None or bool(solve["finished_at"])

    eventually(has_news, 120, every=0.02)
    return client.get(f"/v1/solves/{solve_id}/schedule").raise_for_status().content
