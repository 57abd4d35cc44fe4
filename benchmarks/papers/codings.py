"""Kaweegitbundit 3.4.3: random keys against machine numbers, with no rules."""

from collections.abc import Iterator

from benchmarks.papers.running import Scale
from benchmarks.papers.thesis import budget_of, by_ga, cells, finding, winner
from benchmarks.tables import table


def report(scale: Scale) -> Iterator[str]:
    yield "## Two codings for the machine (thesis, 3.4.3)"
    yield f"{budget_of(scale)} Both rules are `none`."
    no_rules = {"job_rule": "none", "machine_rule": "none"}
    values = {
        coding: by_ga(scale, "moderate", "rule_ga", machine_coding=coding, **no_rules)
        for coding in ("random_key", "number")
    }
    yield table(["Shop", "`random_key`", "`number`"], [["`moderate`", *cells(values).values()]])
    yield finding("Random keys beat machine numbers", {"moderate": winner(values) == "random_key"})
