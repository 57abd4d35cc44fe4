"""Every run so far, kept in a file so that a long benchmark can be stopped and taken up again."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks.quality.suites import Case

AUTO, CP_SAT = "auto", "CP-SAT"


class Key(NamedTuple):
    suite: str
    shop: str
    solver: str
    seconds: float
    seed: int


@dataclass(frozen=True)
class Run:
    objective: float | None = None
    """None where there is no schedule."""
    metrics: dict[str, float] = field(default_factory=dict)
    lower_bound: float = 0.0
    first_seconds: float | None = None
    """From the start of the submission until the first schedule was fetched."""
    error: str | None = None
    unmodelled: str | None = None
    """What the shop has and the CP-SAT model lacks."""


def checked_run(case: Case, metrics: dict[str, float], **more: float | None) -> Run:
    """Both solvers are scored on the checker's metrics."""
    objective = sum(weight * metrics[name] for name, weight in case.weights.items())
    return Run(objective, {name: metrics[name] for name in case.weights}, **more)


class Record:
    def __init__(self, path: Path | None) -> None:
        self.path, self.runs = path, dict[Key, Run]()
        for line in path.read_text().splitlines() if path and path.exists() else []:
            # A benchmark that was killed may have left half a line.
            with suppress(json.JSONDecodeError):
                key, run = json.loads(line)
                self.runs[Key(*key)] = Run(**run)

    def add(self, key: Key, run: Run) -> None:
        self.runs[key] = run
        if self.path:
            with self.path.open("a") as file:
                file.write("\n" + json.dumps([key, vars(run)]))

    def of(self, case: Case) -> dict[Key, Run]:
        return {key: run for key, run in self.runs.items() if key[:2] == (case.suite, case.name)}

    def finished(self, case: Case, solver: str = AUTO, seconds: float | None = None) -> list[Run]:
        """One a seed, without those that failed."""
        wanted = solver, seconds or case.seconds
        return [
            run
            for key, run in self.of(case).items()
            if (key.solver, key.seconds) == wanted and not (run.error or run.unmodelled)
        ]
