"""The methods and the fronts against the clock. Unlike the rest, this needs a quiet machine."""

import json
from collections.abc import Iterator

from benchmarks.papers.makespans import SHOPS, problem_named
from benchmarks.papers.running import Scale
from benchmarks.tables import table
from shoploom.solver.accepting import validate_request
from shoploom.solver.contract import Snapshot
from shoploom.solver.solve import solve

SECONDS, FRONT_SECONDS = 4, 8


def report(scale: Scale) -> Iterator[str]:
    yield "## Against the clock"
    rows = []
    for method in dict.fromkeys(shop[1] for shop in SHOPS):
        met = [
            best.schedule["objective"] <= target
            for name, own, target, *_ in SHOPS
            if own == method and (problem := problem_named(scale, name))
            for best in _runs(scale, {"problem": problem}, method, SECONDS)
        ]
        rows.append(
            [f"`{method}`", f"{SECONDS} s", f"{sum(met)} of {len(met)} runs meet the paper's best"]
        )
    if scale.data:
        entry = json.loads((scale.data / "suites.json").read_bytes())["front"][0]
        request = {"problem": problem_named(scale, "kumar-costs"), "pareto": entry["pareto"]}
        exact = set(map(tuple, entry["exact_front"]))
        for method in ("auto", "nsga2_sa"):
            found = [
                len(
                    exact
                    & {tuple(each["metrics"][m] for m in entry["pareto"]) for each in best.front}
                )
                for best in _runs(scale, request, method, FRONT_SECONDS)
            ]
            points = f"{', '.join(map(str, found))} of the {len(exact)} points of `kumar-costs`"
            rows.append([f"`{method}`", f"{FRONT_SECONDS} s", points])
    yield table(["Method", "Time", f"With {scale.seeds} seeds"], rows)


def _runs(scale: Scale, request: dict, method: str, seconds: float) -> Iterator[Snapshot]:
    for seed in range(1, scale.seeds + 1):
        solver = {
            "algorithm": method,
            "time_limit": seconds,
            "seed": seed,
            "threads": scale.threads,
        }
        yield solve(validate_request(request | {"solver": solver}).request).best
