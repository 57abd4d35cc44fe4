"""Repeats the papers' experiments, and prints our figures beside theirs as Markdown.

Every run has a seed and a budget of generations, so the figures do not depend on the machine.
The exception, `in_time`, runs only when it is named.
"""

import argparse
import importlib
from dataclasses import replace
from pathlib import Path

from benchmarks.papers.running import Scale
from shoploom.solver.runtime.machine import available_cores

EXPERIMENTS = ("makespans", "flow_shops", "rule_pairs", "codings", "evolve_modes", "due_date_rules")
THESIS_SCALE = {"instances": 30, "population": 400, "generations": 1000}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=(*EXPERIMENTS, "in_time"), default=EXPERIMENTS)
    parser.add_argument("--full", action="store_true", help="at the thesis's scale: some hours")
    parser.add_argument(
        "--instances", type=int, help="generated shops for each of the thesis's GAs"
    )
    parser.add_argument("--population", type=int, help="of the thesis's GAs")
    parser.add_argument("--generations", type=int, help="of the thesis's GAs")
    parser.add_argument("--seeds", type=int, help="runs on each of the other papers' shops")
    parser.add_argument("--threads", type=int, default=available_cores())
    parser.add_argument("--data", type=Path, help="a folder of benchmark data, with papers/ in it")
    flags = vars(parser.parse_args())
    names, scale = flags.pop("only"), Scale(**(THESIS_SCALE if flags.pop("full") else {}))
    scale = replace(scale, **{name: value for name, value in flags.items() if value is not None})
    for name in names:
        for block in importlib.import_module(f"benchmarks.papers.{name}").report(scale):
            print(block, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
