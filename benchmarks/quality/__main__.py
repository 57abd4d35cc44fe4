"""Solves a folder of benchmark shops through HTTP, checks each schedule, and prints Markdown."""

import argparse
from pathlib import Path

from benchmarks.quality import gaps
from benchmarks.quality.runs import Runner
from benchmarks.quality.suites import read_suites

TABLES = ("best_known", "work_centers", "plants", "constraints")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="a folder with suites.json")
    parser.add_argument("--only", nargs="+", choices=(*TABLES, "peers"), default=TABLES)
    parser.add_argument("--suites", nargs="+", help="all by default")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--long-seconds", type=float, default=300, help="for each plant")
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--peer-stride", type=int, default=1, help="2 takes every other shop")
    parser.add_argument("--plot", type=Path, help="where `peers` draws gap against time")
    parser.add_argument("--record", type=Path, help="keeps each run; those in it are not repeated")
    flags = parser.parse_args()

    suites = read_suites(flags.data)
    suites = {name: suites[name] for name in flags.suites or suites}
    with Runner(flags.record, flags.threads) as runner:
        plan = gaps.Plan(
            runner, suites, flags.seeds, flags.long_seconds, flags.peer_seconds, flags.peer_stride
        )
        for name in flags.only:
            if name == "peers":
                # Imported here, because it needs the `peers` extra.
                from benchmarks.quality.peers import against_cp_sat

                blocks = against_cp_sat(plan, flags.plot)
            else:
                blocks = getattr(gaps, name)(plan)
            for block in blocks:
                print(block, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
