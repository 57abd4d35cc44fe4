"""The shops: those that a data folder's `suites.json` lists, and the generated ones."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from benchmarks.quality.mixed import mixed_shop
from benchmarks.quality.variants import Problem
from shoploom.app.importing import ImportOptions, import_problem
from shoploom.schemas.limits import Limits

PLANTS = ("plant", "factory")
"""Folders whose shops are held against our own long run."""
BLENDS = "nearly-one-metric"
_SECONDS = {"papers": 3, "large": 60}
_LITTLE = {"makespan": "mean_tardiness", "weighted_tardiness": "total_setup"}


@dataclass(frozen=True)
class Case:
    suite: str
    name: str
    problem: Callable[[], Problem]
    weights: dict[str, float]
    best_known: float | None = None
    seconds: float = 10


Suites = dict[str, list[Case]]


def all_suites(data: Path | None) -> Suites:
    return (_read_suites(data) if data else {}) | _generated_suites()


def _read_suites(data: Path) -> Suites:
    listed = json.loads((data / "suites.json").read_bytes())
    for name in PLANTS:
        files = sorted(data.glob(f"{name}/*.json"), key=lambda path: path.stat().st_size)
        entries = [{"file": f.relative_to(data), "objective": "weighted_tardiness"} for f in files]
        listed.setdefault(name, entries)
    suites = {
        name: [
            Case(
                name,
                Path(entry["file"]).stem,
                partial(_read_problem, data / entry["file"], entry.get("format", "auto")),
                {objective: 1} if isinstance(objective := entry["objective"], str) else objective,
                entry.get("best_known"),
                _SECONDS.get(name, 10),
            )
            for entry in entries
            if "objective" in entry
        ]
        for name, entries in listed.items()
    }
    return {name: cases for name, cases in suites.items() if cases}


def _read_problem(path: Path, file_format: str) -> Problem:
    content, options = path.read_bytes(), ImportOptions(format=file_format)
    return import_problem(content, filename=path.name, options=options, limits=Limits()).problem


def _generated_suites() -> Suites:
    shops = [mixed_shop(seed) for seed in range(1, 13)]
    mixed = [Case("mixed", shop.name, shop.problem.copy, {shop.objective: 1}) for shop in shops]
    blends = []
    for metric, little in _LITTLE.items():
        fitting = [
            case
            for case, shop in zip(mixed, shops, strict=True)
            if shop.objective == metric and (little != "total_setup" or "setups" in shop.features)
        ]
        weights = {metric: 1, little: 0.01}
        blends += [replace(case, suite=BLENDS, weights=weights) for case in fitting[:2]]
    return {"mixed": mixed, BLENDS: blends}
