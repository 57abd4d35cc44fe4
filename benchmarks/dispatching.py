"""How long `dispatch` takes as shops grow, and `rule_ga` for the thesis's 400 × 1000 run."""

import argparse
import time

from benchmarks.papers.running import run
from benchmarks.tables import table
from shoploom.app.generating import CONDITIONS, JOB_SHOPS, JobShop, job_shop
from shoploom.solver.accepting import validate_problem
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.construct.dispatch import dispatch_plan
from shoploom.solver.runtime.rng import new_rng

RULES = (("sl_rpn_spt", "winq_rpt_pt_x_pt"), ("atc", "min_total_atc"))
LOADS = (0.75, 100.0)
"""The thesis's, and one under which nearly every job is in a queue."""


def passes() -> str:
    rows = []
    for load in LOADS:
        for jobs in (167, 1667, 16_667):
            instance = validate_problem(job_shop(1, JobShop(jobs, load=load))).instance
            shop = PlanBuilder(instance, [{"mean_tardiness": 1.0}]).data
            dispatch_plan(shop, *RULES[0], new_rng(1))
            row = [f"{len(shop.ops):,}", f"{load:g}"]
            for pair in RULES:
                began = time.perf_counter()
                dispatch_plan(shop, *pair, new_rng(1))
                row.append(f"{1000 * (time.perf_counter() - began):.1f} ms")
            rows.append(row)
    return table(["Operations", "Load", *(f"`{a}`, `{b}`" for a, b in RULES)], rows)


def full_runs(generations: int, threads: int) -> str:
    rows = []
    for condition in ("moderate", "tight"):
        problem = job_shop(1, CONDITIONS[condition](JOB_SHOPS["work-center"]))
        row = [f"`{condition}`"]
        for evolve in ("both", "jobs", "machines"):
            result = run(
                problem, "rule_ga", {"evolve": evolve}, iterations=generations, threads=threads
            )
            row.append(f"{result.best.elapsed:.1f} s")
        rows.append(row)
    return table(
        [f"400 × {generations}, {threads} threads", "`both`", "`jobs`", "`machines`"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=1000)
    parser.add_argument("--threads", type=int, default=2)
    flags = parser.parse_args()
    print(passes(), end="\n\n", flush=True)
    print(full_runs(flags.generations, flags.threads))


if __name__ == "__main__":
    main()
