"""The tables of `auto` by itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from benchmarks.quality.runs import Run, Runner
from benchmarks.quality.suites import Case
from benchmarks.quality.variants import VARIANTS
from benchmarks.tables import table

SECONDS = {"papers": 3, "large": 60}
"""Where a suite's time is not 10 s."""
EVOLVE_MODES = ("both", "jobs", "machines")


@dataclass(frozen=True)
class Plan:
    """What the command was asked to measure."""

    runner: Runner
    suites: dict[str, list[Case]]
    seeds: int
    long_seconds: float
    peer_seconds: float
    peer_stride: int


def mean_objective(runs: list[Run]) -> float:
    return fmean(run.objective for run in runs)


def gap(value: float, reference: float) -> float:
    return value / reference - 1


def best_known(plan: Plan) -> Iterator[str]:
    summary, details = [], []
    for name, cases in plan.suites.items():
        if cases[0].best_known is None:
            continue
        seconds, gaps, slack = SECONDS.get(name, 10), [], []
        for case in cases:
            runs = plan.runner.auto(case, seconds, plan.seeds)
            gaps.append(gap(mean_objective(runs), case.best_known))
            slack.append(gap(runs[0].lower_bound, case.best_known))
        summary.append(
            [
                f"`{name}`",
                len(cases),
                f"{seconds} s",
                f"**{fmean(gaps):.2%}**",
                f"{fmean(slack):.1%}",
            ]
        )
        each = (f"{case.name} {100 * own:.2f}" for case, own in zip(cases, gaps, strict=True))
        details.append(f"- `{name}`: {', '.join(each)}")
    yield table(["Suite", "Shops", "Time", "Mean gap to best known", "`lower_bound`"], summary)
    yield "\n".join(details)


def work_centers(plan: Plan) -> Iterator[str]:
    rows = []
    for name, cases in plan.suites.items():
        if name.startswith("work-center"):
            ours = fmean(mean_objective(plan.runner.auto(case, 10, plan.seeds)) for case in cases)
            ruled = mean_objective([plan.runner.solve(c, algorithm="dispatch") for c in cases])
            mode = min(EVOLVE_MODES, key=partial(_by_rule_ga, plan, cases[0]))
            evolved = fmean(_by_rule_ga(plan, case, mode) for case in cases)
            row = [f"`{name}`", f"{ours:.2f}", f"{ruled:.2f}", f"**{ours / ruled:.2f}**"]
            rows.append([*row, f"{evolved:.2f} (`{mode}`)", f"**{ours / evolved:.2f}**"])
    header = ["Mean tardiness", "`auto`, 10 s", "`dispatch`", "Ratio", "`rule_ga`", "Ratio"]
    yield table(header, rows)


def _by_rule_ga(plan: Plan, case: Case, mode: str) -> float:
    solver = {"algorithm": "rule_ga", "iterations": 1000, "options": {"evolve": mode}}
    return plan.runner.solve(case, **solver).objective


def plants(plan: Plan) -> Iterator[str]:
    rows = []
    for case in plan.suites.get("plant", []):
        runs = plan.runner.auto(case, 10, plan.seeds)
        ours, ruled = mean_objective(runs), plan.runner.solve(case, algorithm="dispatch").objective
        patient = plan.runner.solve(case, time_limit=plan.long_seconds).objective
        figures = [f"{ours:,.0f}", f"{ruled:,.0f}", f"**{ours / ruled:.2f}**"]
        figures += [f"{runs[0].lower_bound:,.0f}", f"{patient:,.0f}", f"{gap(ours, patient):.1%}"]
        rows.append([f"`{case.name}`", *figures])
    header = ["Weighted tardiness", "`auto`, 10 s", "`dispatch`", "Ratio", "`lower_bound`"]
    yield table([*header, f"`auto`, {plan.long_seconds:g} s", "10 s is above that by"], rows)


def constraints(plan: Plan) -> Iterator[str]:
    """There are no best-known values for these, so a short run is held against a longer one."""
    cases = [plan.suites[name][index] for name, index in (("jobshop", 3), ("flexible", 1))]
    rows = []
    for variant in VARIANTS:
        row = [variant]
        for case in (case.with_variant(variant) if variant != "plain" else case for case in cases):
            short, (patient,) = plan.runner.auto(case, 1, plan.seeds), plan.runner.auto(case, 10, 1)
            rate = fmean(run.iterations / run.seconds for run in short)
            row += [
                f"{round(rate, -3):,.0f}",
                f"{gap(mean_objective(short), patient.objective):.1%}",
            ]
        rows.append(row)
    columns = ("`{}`: moves a second a thread", "1 s above 10 s")
    yield table(["Added", *(text.format(case.name) for case in cases for text in columns)], rows)
