"""Branco's, Castrillón's and Ali's makespans, and the front of Frutos's method."""

import json
from collections.abc import Iterator
from importlib.resources import files
from statistics import fmean
from typing import Any

from benchmarks.papers.running import Scale, run
from benchmarks.tables import table
from shoploom.solver.contract import Snapshot

GENERATIONS = {"gt_ga": 1000, "ant_ga": 50, "setup_ga": 1500, "nsga2_sa": 400}
SHOPS = [
    # The method, the paper's best and mean, and the proven optimum.
    ("chan", "gt_ga", 931, 944, 773),
    ("chan-expanded", "gt_ga", 786, 830, 692),
    ("kumar", "gt_ga", 350, 383, 350),
    ("castrillon-3x3", "ant_ga", 55, 55.6, 55),
    ("castrillon-12x9", "ant_ga", 93, None, 89),
    ("ali-la01", "setup_ga", 733, None, 719),
    ("ali-la02", "setup_ga", 724, None, 717),
    ("ali-la03", "setup_ga", 671, None, 661),
    ("ali-la04", "setup_ga", 658, None, 653),
    ("ali-la05", "setup_ga", 611, None, 610),
]


def report(scale: Scale) -> Iterator[str]:
    yield "## Makespan (Branco, Castrillón, Ali)"
    yield f"{scale.seeds} seeds on each shop, with default options."
    header = ["Shop", "Method", "Generations", "Paper's best", "Paper's mean"]
    header += ["Our best", "Our mean", "Runs that meet the paper's best", "Optimum"]
    yield table(header, _makespan_rows(scale))
    if scale.data:
        yield from _front(scale, json.loads((scale.data / "suites.json").read_bytes())["front"][0])
    else:
        yield "The other shops, and the front, need `--data`."


def _makespan_rows(scale: Scale) -> Iterator[list[object]]:
    for name, method, best, mean, optimum in SHOPS:
        if problem := problem_named(scale, name):
            ours = [each.schedule["objective"] for each in _runs(scale, problem, method)]
            met = f"{sum(value <= best for value in ours)} of {len(ours)}"
            setting = [f"`{name}`", f"`{method}`", GENERATIONS[method]]
            yield [*setting, best, mean or "", f"{min(ours):g}", f"{fmean(ours):.1f}", met, optimum]


def _front(scale: Scale, entry: dict[str, Any]) -> Iterator[str]:
    problem = json.loads(files("shoploom.app").joinpath("examples/kumar-costs.json").read_bytes())
    exact, rows = set(map(tuple, entry["exact_front"])), []
    for seed, best in enumerate(_runs(scale, problem["problem"], "nsga2_sa"), 1):
        points = {tuple(each["metrics"][name] for name in entry["pareto"]) for each in best.front}
        found = len(points & exact)
        rows.append([seed, len(points), f"{found} of {len(exact)}", f"{found / len(exact):.0%}"])
    yield "## The front of makespan against cost (Frutos)"
    yield (
        f"The paper has no results. This is `nsga2_sa` after {GENERATIONS['nsga2_sa']} generations "
        "on `kumar-costs`, whose exact front is known."
    )
    yield table(["Seed", "Points", "On the exact front", "Share of it"], rows)


def _runs(scale: Scale, problem: dict[str, Any], method: str) -> Iterator[Snapshot]:
    budget = GENERATIONS[method]
    for seed in range(1, scale.seeds + 1):
        yield run(problem, method, iterations=budget, seed=seed, threads=scale.threads).best


def problem_named(scale: Scale, name: str) -> Any:
    """From the data if there is any, else from the examples; None if it is not among them."""
    if scale.data:
        return json.loads((scale.data / "papers" / f"{name}.json").read_bytes())
    example = files("shoploom.app") / "examples" / f"{name}.json"
    return json.loads(example.read_bytes())["problem"] if example.is_file() else None
