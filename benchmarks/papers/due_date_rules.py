"""Kaweegitbundit's Tables 4.1 to 4.4: do due dates help in choosing a machine?"""

from collections.abc import Callable, Iterator
from statistics import fmean

from benchmarks.papers.running import Scale
from benchmarks.papers.thesis import (
    BEST_MACHINE_RULE,
    LOAD_RULES,
    RULE_INSTANCES,
    Values,
    budget_of,
    by_rule_ga,
    by_rules,
    cells,
    finding,
    winner,
)
from benchmarks.tables import table

KINDS = ("moderate", "tight")
Printed = dict[str, tuple[str, str]]
"""For each rule, the thesis's mean and deviation under loose and under tight due dates."""

RULES_ALONE: Printed = {
    "pt": ("755.8 (102.5)", "837.6 (92.2)"),
    "ninq": ("56.9 (16.5)", "97.9 (17.1)"),
    "winq": ("59.7 (18.4)", "99.6 (17.6)"),
    "winq_rpt_pt": ("34.9 (11.8)", "65.5 (9.1)"),
    "winq_rpt_pt_x_pt": ("**24.0**", "**45.2**"),
    "max_min_slack": ("60.3 (19.9)", "96.4 (19.4)"),
    "max_total_slack": ("70.6 (23.2)", "103.2 (18.6)"),
    "min_max_sl_rpn_spt": ("68.1 (21.9)", "107.8 (25.1)"),
    "min_total_sl_rpn_spt": ("66.0 (20.2)", "101.2 (21.5)"),
    "min_max_cr_spt": ("85.8 (27.8)", "126.1 (23.4)"),
    "min_total_cr_spt": ("72.7 (21.9)", "110.2 (22.1)"),
    "min_max_atc": ("73.2 (24.2)", "114.3 (25.3)"),
    "min_total_atc": ("66.1 (19.8)", "108.5 (22.5)"),
    "max_min_edd": ("61.7 (18.6)", "99.4 (19.4)"),
    "max_total_edd": ("82.0 (29.6)", "123.2 (28.5)"),
}
WITH_GA: Printed = {
    "pt": ("22.4 (8.5)", "46.4 (10.2)"),
    "ninq": ("16.9 (5.3)", "38.6 (5.4)"),
    "winq": ("17.4 (5.4)", "39.0 (5.2)"),
    "winq_rpt_pt": ("12.0 (2.4)", "31.1 (3.0)"),
    "winq_rpt_pt_x_pt": ("**9.9**", "**26.7**"),
    "max_min_slack": ("20.4 (8.0)", "45.5 (9.8)"),
}


def report(scale: Scale) -> Iterator[str]:
    yield "## Due dates in the choice of machine (thesis, Tables 4.1–4.4)"
    yield f"Rules alone, on {RULE_INSTANCES} instances of each shop:"
    yield from _beside(RULES_ALONE, lambda kind, rule: by_rules(kind, machine_rule=rule))
    yield f"With `rule_ga`, evolving both choices: {budget_of(scale)}"
    yield from _beside(WITH_GA, lambda kind, rule: by_rule_ga(scale, kind, machine_rule=rule))


def _beside(printed: Printed, measure: Callable[[str, str], Values]) -> Iterator[str]:
    found = {kind: {rule: measure(kind, rule) for rule in printed} for kind in KINDS}
    loose, tight = (cells(found[kind]) for kind in KINDS)
    yield table(
        ["Machine rule", "`moderate`", "Thesis, loose", "`tight`", "Thesis, tight"],
        ([f"`{r}`", loose[r], theirs[0], tight[r], theirs[1]] for r, theirs in printed.items()),
    )
    due_date_rules = [rule for rule in printed if rule not in LOAD_RULES]
    claims = {
        f"`{BEST_MACHINE_RULE}` is the best, so due dates do not help": {
            kind: winner(values) == BEST_MACHINE_RULE for kind, values in found.items()
        }
    }
    if len(due_date_rules) > 1:
        claims["`max_min_slack` is the best of the due-date rules"] = {
            kind: min(due_date_rules, key=lambda rule: fmean(values[rule])) == "max_min_slack"
            for kind, values in found.items()
        }
    yield "\n".join(finding(claim, outcomes) for claim, outcomes in claims.items())
