"""Kaweegitbundit 3.4.4: genes for the choice of jobs, of machines, or of both."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.papers.running import Scale
from benchmarks.papers.thesis import budget_of, by_rule_ga, by_rules, cells, finding, winner
from benchmarks.tables import table

MODES = ("both", "jobs", "machines")
THESIS_BEST = {
    "moderate": ("machines", 7.7),
    "low": ("machines", 6.2),
    "tight": ("jobs", 22.7),
    "random": ("machines", 3.4),
    "small": ("both", None),
    "unbalanced": ("both", None),
}


def report(scale: Scale) -> Iterator[str]:
    yield "## What to evolve (thesis, 3.4.4)"
    yield f"{budget_of(scale)} The rules are the default pair."
    rows, improves, same = [], {}, {}
    for kind, (best_mode, best_value) in THESIS_BEST.items():
        values = {mode: by_rule_ga(scale, kind, mode) for mode in MODES}
        rules_alone = fmean(by_rules(kind, instances=scale.instances))
        theirs = f"`{best_mode}`, {best_value}" if best_value else f"`{best_mode}`"
        rows.append([f"`{kind}`", f"{rules_alone:.1f}", *cells(values).values(), theirs])
        improves[kind] = all(fmean(found) < rules_alone for found in values.values())
        same[kind] = winner(values) == best_mode
    yield table(["Shop", "Rules alone", *(f"`{m}`" for m in MODES), "Best in the thesis"], rows)
    yield "\n".join(
        [
            finding("Every mode improves on its rules", improves),
            finding("The best mode is the thesis's", same),
        ]
    )
