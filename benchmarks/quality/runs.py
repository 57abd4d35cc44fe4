"""Runs through HTTP, and the record of them that lets a long benchmark be taken up again."""

import json
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from rich.console import Console

from benchmarks.quality.suites import Case
from tests.harness import Client, Service


@dataclass(frozen=True)
class Run:
    curve: list[tuple[float, float]]
    """Seconds, and the best objective from then on."""
    seconds: float
    lower_bound: float = 0.0
    iterations: int = 0

    @property
    def objective(self) -> float:
        return self.at(float("inf"))

    def at(self, seconds: float) -> float:
        return min((value for at, value in self.curve if at <= seconds), default=float("inf"))


class Runner(ExitStack):
    def __init__(self, record: Path | None, threads: int) -> None:
        super().__init__()
        self.record, self.threads, self.console = record, threads, Console(stderr=True)
        lines = record.read_text().splitlines() if record and record.exists() else []
        self.known = {key: Run(**run) for key, run in map(json.loads, lines)}

    @cached_property
    def client(self) -> Client:
        folder = self.enter_context(tempfile.TemporaryDirectory())
        return self.enter_context(Service(folder)).client

    def recorded(self, key: str, measure: Callable[[], Run]) -> Run:
        if key not in self.known:
            run = self.known[key] = measure()
            self.console.print(f"{key}: {run.objective:g}", markup=False, soft_wrap=True)
            if self.record:
                with self.record.open("a") as file:
                    print(json.dumps([key, asdict(run)]), file=file)
        return self.known[key]

    def solve(self, case: Case, seed: int = 1, **solver: Any) -> Run:
        solver |= {"seed": seed, "threads": self.threads}
        return self.recorded(f"{case.name} {json.dumps(solver)}", lambda: self._post(case, solver))

    def auto(self, case: Case, seconds: float, seeds: int) -> list[Run]:
        return [self.solve(case, seed, time_limit=seconds) for seed in range(1, seeds + 1)]

    def _post(self, case: Case, solver: dict[str, Any]) -> Run:
        client, problem = self.client, case.problem()
        request = {"problem": problem, "objective": case.objective, "solver": solver}
        solve = client.ended(client.submit(request), seconds=3600)
        assert solve["status"] == "completed", solve
        schedule, seconds = client.schedule(solve["id"]), solve["progress"]["elapsed"]
        asked = {"problem": problem, "operations": schedule["operations"]}
        report = client.post("/v1/schedules/check", json=asked).raise_for_status().json()
        assert report["valid"], report["violations"]
        assert schedule["lower_bound"] <= (case.best_known or schedule["objective"])
        client.delete(f"/v1/solves/{solve['id']}")
        curve = [(seconds, report["metrics"][case.objective])]
        return Run(curve, seconds, schedule["lower_bound"], solve["iterations"])
