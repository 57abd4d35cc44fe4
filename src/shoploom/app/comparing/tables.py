"""The runs of a comparison as tables and as CSV."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from shoploom.app.comparing.statistics import Variance, analyse_variance, deviations
from shoploom.app.comparing.trials import Run
from shoploom.app.exporting.table import as_csv
from shoploom.app.exporting.wording import figure
from shoploom.schemas.metrics import METRICS

Objectives = dict[str, dict[str, list[float]]]
"""By shop, then by method: the objective for each seed."""

_RUN_FIELDS = ("shop", "method", "seed", "objective", "seconds", "iterations", "stop_reason")


class Table(NamedTuple):
    title: str
    headings: list[str]
    """One that begins with > is for numbers."""
    rows: list[list[str]]


def complete_rounds(runs: Sequence[Run], methods: int) -> list[Run]:
    """The runs on a shop and seed that every method has had; only these compare fairly."""
    counts = Counter((run.shop, run.seed) for run in runs)
    return [run for run in runs if counts[run.shop, run.seed] == methods]


def runs_csv(runs: Sequence[Run]) -> bytes:
    rows = (
        [*(getattr(run, name) for name in _RUN_FIELDS), *(run.metrics[name] for name in METRICS)]
        for run in runs
    )
    return as_csv([*_RUN_FIELDS, *METRICS], rows)


def tables(runs: Sequence[Run]) -> Iterator[Table]:
    """Of complete rounds."""
    objectives: Objectives = defaultdict(lambda: defaultdict(list))
    for run in runs:
        objectives[run.shop][run.method].append(run.objective)
    means = {
        method: [fmean(found[method]) for found in objectives.values()]
        for method in objectives[runs[0].shop]
    }
    yield _by_shop(objectives)
    yield _overall(runs, objectives, means)
    analyses = [(shop, analyse_variance([*found.values()])) for shop, found in objectives.items()]
    analyses.append(("All shops", analyse_variance([*means.values()], paired=True)))
    if rows := [_variance_row(name, analysis) for name, analysis in analyses if analysis]:
        headings = ["Shop", ">Freedom", ">F", ">Critical F", ">p", "The methods"]
        yield Table("Analysis of variance, at the 5% level", headings, rows)


def _by_shop(objectives: Objectives) -> Table:
    rows = []
    for shop, found in objectives.items():
        for place, (method, values) in enumerate(found.items()):
            spread = figure(stdev(values)) if len(values) > 1 else ""
            figures = map(figure, (min(values), fmean(values), max(values)))
            rows.append(["" if place else shop, method, *figures, spread])
    headings = ["Shop", "Method", ">Best", ">Mean", ">Worst", ">S.d."]
    return Table("Each shop, over its seeds", headings, rows)


def _overall(runs: Sequence[Run], objectives: Objectives, means: dict[str, list[float]]) -> Table:
    rows = []
    for method, deviation in sorted(deviations(means).items(), key=lambda item: item[1].mean):
        best = fmean(min(found[method]) for found in objectives.values())
        seconds = fmean(run.seconds for run in runs if run.method == method)
        rows.append([method, figure(best), *map(figure, deviation), f"{seconds:.2f}"])
    headings = ["Method", ">Best", ">Mean", ">Deviation", ">Its s.d.", ">Seconds"]
    return Table("Means over the shops, and the deviation from the best method", headings, rows)


def _variance_row(name: str, analysis: Variance) -> list[str]:
    return [
        name,
        f"{analysis.between_freedom}, {analysis.error_freedom}",
        f"{analysis.f:.2f}",
        f"{analysis.critical_f:.2f}",
        f"{analysis.p:.3f}" if analysis.p >= 0.001 else "<0.001",
        "differ" if analysis.is_significant else "are not shown to differ",
    ]
