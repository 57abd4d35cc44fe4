"""Kaweegitbundit 3.4.2: five job rules with five machine rules."""

from collections.abc import Iterator
from itertools import product
from statistics import fmean

from benchmarks.papers.running import Scale
from benchmarks.papers.thesis import (
    BEST_JOB_RULE,
    BEST_MACHINE_RULE,
    LOAD_RULES,
    RULE_INSTANCES,
    by_rules,
    cells,
    finding,
)
from benchmarks.tables import table

KINDS = ("moderate", "low", "tight", "random")
JOB_RULES = ("atc", "cr_spt", "sl_rpn_spt", "slack", "edd")
Means = dict[tuple[str, str], float]


def report(scale: Scale) -> Iterator[str]:
    yield "## The 25 pairs of rules (thesis, 3.4.2)"
    yield f"{RULE_INSTANCES} instances of each shop, as in the thesis."
    rows, means = [], {}
    for kind in KINDS:
        values = {pair: by_rules(kind, *pair) for pair in product(JOB_RULES, LOAD_RULES)}
        means[kind] = {pair: fmean(found) for pair, found in values.items()}
        written = cells({" ".join(pair): found for pair, found in values.items()})
        rows += [
            [f"`{kind}`, `{job}`", *(written[f"{job} {machine}"] for machine in LOAD_RULES)]
            for job in JOB_RULES
        ]
    yield table(["Shop, job rule", *(f"`{rule}`" for rule in LOAD_RULES)], rows)
    claims = {
        "`pt` is the worst machine rule, with every job rule": _pt_is_worst,
        f"`{BEST_MACHINE_RULE}` is the best, with every job rule": _product_rule_is_best,
        f"`{BEST_JOB_RULE}` with `{BEST_MACHINE_RULE}` is the best pair": _pair_is_best,
    }
    yield "\n".join(
        finding(claim, {kind: holds(means[kind]) for kind in KINDS})
        for claim, holds in claims.items()
    )


def _ranked(means: Means, job_rule: str) -> list[str]:
    return sorted(LOAD_RULES, key=lambda rule: means[job_rule, rule])


def _pt_is_worst(means: Means) -> bool:
    return all(_ranked(means, rule)[-1] == "pt" for rule in JOB_RULES)


def _product_rule_is_best(means: Means) -> bool:
    return all(_ranked(means, rule)[0] == BEST_MACHINE_RULE for rule in JOB_RULES)


def _pair_is_best(means: Means) -> bool:
    return min(means.values()) == means[BEST_JOB_RULE, BEST_MACHINE_RULE]
