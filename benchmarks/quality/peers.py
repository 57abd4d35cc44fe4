"""`auto` beside CP-SAT, on the same cores."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from benchmarks.quality import cp_sat
from benchmarks.quality.gaps import Plan, gap, mean_objective
from benchmarks.quality.runs import Run
from benchmarks.quality.suites import Case
from benchmarks.tables import table

Setup = tuple[str, int]
"""A model, and a number of workers."""

_TRIAL_SECONDS = 10
_OUR_LIMITS = (0.1, 0.3, 1, 10)
_PLOTTED = ("flexible", "jobshop", "setups", "lawrence-tardiness")


def against_cp_sat(plan: Plan, plot: Path | None) -> Iterator[str]:
    rows, losses, compared = [], [], {}
    for name, cases in plan.suites.items():
        if name in ("large", "plant", "papers"):
            continue
        setup = _best_setup(plan, cases[len(cases) // 2])
        sample = cases[:: plan.peer_stride]
        theirs = compared[name] = {
            case: _run(plan, case, setup, plan.peer_seconds) for case in sample
        }
        row = [f"`{name}`", len(sample), f"{setup[0]}, {setup[1]}"]
        for our_time, their_time in ((1, plan.peer_seconds), (10, 10)):
            pairs = {
                case: (
                    mean_objective(plan.runner.auto(case, our_time, plan.seeds)),
                    run.at(their_time),
                )
                for case, run in theirs.items()
            }
            signs = [(round(a - b, 6) > 0) - (round(a - b, 6) < 0) for a, b in pairs.values()]
            row.append(" / ".join(str(signs.count(sign)) for sign in (-1, 0, 1)))
            losses += [
                f"- `{case.name}`: {a:g} in {our_time} s against {b:g} in {their_time:g} s"
                for (case, (a, b)), sign in zip(pairs.items(), signs, strict=True)
                if sign > 0
            ]
        rows.append(row)
    header = ["Suite", "Shops", "CP-SAT's model, workers", f"1 s against {plan.peer_seconds:g} s"]
    yield table([*header, "10 s against 10 s"], rows)
    yield "\n".join(losses)
    if plot:
        _draw(plan, {name: compared[name] for name in _PLOTTED if name in compared}).savefig(plot)


def _run(plan: Plan, case: Case, setup: Setup, seconds: float) -> Run:
    key = f"{case.name} CP-SAT {setup[0]}, {setup[1]} workers, {seconds:g} s"
    return plan.runner.recorded(key, lambda: cp_sat.solve(case, *setup, seconds))


def _best_setup(plan: Plan, case: Case) -> Setup:
    trials = {
        each: _run(plan, case, each, _TRIAL_SECONDS) for each in product(cp_sat.MODELS, (2, 8))
    }
    return min(trials, key=lambda setup: (trials[setup].objective, trials[setup].seconds))


def _draw(plan: Plan, compared: dict[str, dict[Case, Run]]) -> Figure:
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    moments = [0.1 * (10 * plan.peer_seconds) ** (step / 100) for step in range(101)]
    for axes, (name, runs) in zip(figure.subplots(2, 2).flat, compared.items(), strict=False):
        ours = [
            fmean(
                gap(mean_objective(plan.runner.auto(case, at, plan.seeds)), case.best_known)
                for case in runs
            )
            for at in _OUR_LIMITS
        ]
        theirs = [
            fmean(gap(run.at(at), case.best_known) for case, run in runs.items()) for at in moments
        ]
        axes.plot(_OUR_LIMITS, [100 * each for each in ours], "o-", label="Shoploom, by time limit")
        axes.plot(moments, [100 * each for each in theirs], label="CP-SAT")
        axes.set(title=name, xscale="log", xlabel="Seconds", ylabel="Mean gap to best known, %")
        axes.set_yscale("symlog", linthresh=1)
        axes.set(ylim=(-0.2, 200), yticks=(0, 1, 3, 10, 30, 100))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(ScalarFormatter())
        axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
