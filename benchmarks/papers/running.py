"""What every experiment needs: its scale, and a way to run a method."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shoploom.solver.accepting import validate_request
from shoploom.solver.contract import Result
from shoploom.solver.solve import solve


@dataclass(frozen=True)
class Scale:
    instances: int = 5
    population: int = 100
    generations: int = 300
    """These three are for the thesis's genetic algorithms."""
    seeds: int = 5
    """Runs on each of the other papers' shops."""
    threads: int = 1
    data: Path | None = None


def run(
    problem: dict[str, Any],
    algorithm: str,
    options: Mapping[str, Any] | None = None,
    *,
    objective: str | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 1,
) -> Result:
    """As a user would: validated, solved and checked."""
    solver = {"algorithm": algorithm, "options": dict(options or {}), "iterations": iterations}
    solver |= {"seed": seed, "threads": threads}
    request = {"problem": problem, "objective": objective, "solver": solver}
    return solve(validate_request(request).request)
