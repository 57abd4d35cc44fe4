"""The expected makespan of Chan's shop as times vary, beside Table 1 of Branco, Coelho and Mayerle.

Every run has a seed and a budget of iterations, so the figures do not depend on the machine.
"""

import argparse
import json
from importlib.resources import files
from statistics import fmean

from benchmarks.tables import table
from shoploom.solver.accepting import validate_request
from shoploom.solver.solve import solve

TABLE_1 = {0.05: (997, 996), 0.1: (1049, 1051), 0.2: (1168, 1167)}
"""Mean makespans at the paper's two mutation rates."""
ITERATIONS = {"auto": 100_000, "gt_ga": 150}
SAMPLES = 20_000


def expected_makespan(algorithm: str, variation: float, optimize: bool, seed: int) -> float:
    request = json.loads((files("shoploom.app") / "examples" / "chan.json").read_bytes())
    request["uncertainty"] = {"variation": variation, "samples": SAMPLES, "optimize": optimize}
    budget = ITERATIONS[algorithm]
    request["solver"] = {"algorithm": algorithm, "iterations": budget, "seed": seed, "threads": 2}
    schedule = solve(validate_request(request).request).best.schedule
    return float(schedule["risk"]["metrics"]["makespan"]["mean"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.uncertainty", description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(1, parser.parse_args().seeds + 1)
    methods = [(algorithm, optimize) for algorithm in ITERATIONS for optimize in (False, True)]
    header = ["Variation", "Paper, 1% mutation", "Paper, 5% mutation"]
    header += [f"`{name}`" + " with `optimize`" * optimize for name, optimize in methods]
    rows = []
    for variation, published in TABLE_1.items():
        ours = [
            fmean(expected_makespan(name, variation, optimize, seed) for seed in seeds)
            for name, optimize in methods
        ]
        rows.append([f"{variation:.0%}", *published, *(f"{mean:.1f}" for mean in ours)])
    print(table(header, rows))
    budgets = " and ".join(f"{count:,} for `{name}`" for name, count in ITERATIONS.items())
    print(f"\nMeans over {len(seeds)} seeds, each on {SAMPLES:,} fresh samples, on two threads.")
    print(f"Iterations: {budgets}.")


if __name__ == "__main__":
    main()
