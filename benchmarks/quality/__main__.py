"""Solves benchmark shops through HTTP and with CP-SAT, checks each schedule, prints Markdown."""

import argparse
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from benchmarks.quality.record import AUTO, CP_SAT, Record
from benchmarks.quality.report import report
from benchmarks.quality.runs import Runner
from benchmarks.quality.suites import BLENDS, PLANTS, Case, Suites, all_suites

_STAGES = ("auto", "peers", "long")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.quality", description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, help="a folder with suites.json; without it, only generated shops")
    add("--record", type=Path, help="keeps each run; those in it are not repeated")
    add("--report", action="store_true", help="print the record's tables and run nothing")
    add("--retry-failed", action="store_true", help="repeat the record's failed runs")
    add("--only", nargs="+", choices=_STAGES, default=_STAGES, help="`peers` is CP-SAT")
    add("--suites", nargs="+", help="all by default")
    add("--shops", nargs="+", help="by name, such as mk10; all by default")
    add("--seeds", type=int, default=3)
    add("--threads", type=int, default=2)
    add("--seconds", type=float, help="in place of each suite's own time, which is mostly 10 s")
    add("--long-seconds", type=float, default=300, help="of the one long run on each plant")
    add("--peer-stride", type=int, default=1, help="2 gives CP-SAT every other shop")
    return parser


def _chosen(parser: argparse.ArgumentParser, flags: argparse.Namespace) -> Suites:
    if flags.data and not (flags.data / "suites.json").is_file():
        parser.error(f"{flags.data} has no suites.json")
    suites = all_suites(flags.data)
    shops = {case.name for cases in suites.values() for case in cases}
    if unknown := ({*(flags.suites or ())} - {*suites}) | ({*(flags.shops or ())} - shops):
        parser.error(f"unknown: {', '.join(sorted(unknown))}; the suites are {', '.join(suites)}")
    return {
        name: [
            replace(case, seconds=flags.seconds or case.seconds)
            for case in suites[name]
            if case.name in (flags.shops or shops)
        ]
        for name in flags.suites or suites
    }


def _runs(suites: Suites, flags: argparse.Namespace) -> Iterator[tuple[Case, str, float, int]]:
    """Seed by seed, so that a benchmark that is stopped early has seen every shop."""
    cases = [case for own in suites.values() for case in own]
    if "auto" in flags.only:
        seeds = range(1, flags.seeds + 1)
        yield from ((case, AUTO, case.seconds, seed) for seed in seeds for case in cases)
    if "peers" in flags.only:
        sample = [case for own in suites.values() for case in own[:: flags.peer_stride]]
        yield from ((case, CP_SAT, case.seconds, 1) for case in sample if case.suite != BLENDS)
    if "long" in flags.only:
        yield from ((case, AUTO, flags.long_seconds, 1) for case in cases if case.suite in PLANTS)


def main() -> None:
    parser = _parser()
    flags = parser.parse_args()
    suites, record = _chosen(parser, flags), Record(flags.record)
    with suppress(KeyboardInterrupt), Runner(record, flags.threads, flags.retry_failed) as runner:
        for run in () if flags.report else _runs(suites, flags):
            runner.run(*run)
    print(*report(record, suites), sep="\n\n")


if __name__ == "__main__":
    main()
