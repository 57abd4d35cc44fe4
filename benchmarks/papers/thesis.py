"""Mean tardiness on Kaweegitbundit's generated shops, for rules alone and for the GAs."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from statistics import fmean

from benchmarks.papers.running import Scale, run
from shoploom.app.comparing.statistics import deviations
from shoploom.app.generating import CONDITIONS, JOB_SHOPS, Document, flow_shop, job_shop
from shoploom.solver.accepting import validate_problem
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.construct.dispatch import dispatch_plan
from shoploom.solver.runtime.rng import new_rng

RULE_INSTANCES = 30
"""As in the thesis: a pass of rules is too quick to be worth scaling down."""
BEST_JOB_RULE, BEST_MACHINE_RULE = "sl_rpn_spt", "winq_rpt_pt_x_pt"
LOAD_RULES = ("pt", "ninq", "winq", "winq_rpt_pt", BEST_MACHINE_RULE)

Values = Sequence[float]
"""Mean tardiness on each instance."""


def problem(kind: str, seed: int) -> Document:
    """`kind` is a condition of the work-centre shop, another job shop, or `flow-<jobs>`."""
    if kind in CONDITIONS:
        return job_shop(seed, CONDITIONS[kind](JOB_SHOPS["work-center"]))
    if kind in JOB_SHOPS:
        return job_shop(seed, JOB_SHOPS[kind])
    return flow_shop(seed, jobs=int(kind.removeprefix("flow-")))


@cache
def _shop(kind: str, seed: int) -> ProblemData:
    return PlanBuilder(
        validate_problem(problem(kind, seed)).instance, [{"mean_tardiness": 1.0}]
    ).data


def by_rules(
    kind: str,
    job_rule: str = BEST_JOB_RULE,
    machine_rule: str = BEST_MACHINE_RULE,
    instances: int = RULE_INSTANCES,
) -> Values:
    return [
        dispatch_plan(_shop(kind, seed), job_rule, machine_rule, new_rng(seed)).score
        for seed in range(1, instances + 1)
    ]


def by_rule_ga(
    scale: Scale, kind: str, evolve: str = "both", machine_rule: str = BEST_MACHINE_RULE
) -> Values:
    return by_ga(scale, kind, "rule_ga", evolve=evolve, machine_rule=machine_rule)


@cache
def by_ga(scale: Scale, kind: str, algorithm: str, **options: object) -> Values:
    options = {"population": scale.population, "generations": scale.generations} | options

    def on_instance(seed: int) -> float:
        budget = {"objective": "mean_tardiness", "iterations": scale.generations, "seed": seed}
        result = run(problem(kind, seed), algorithm, options, **budget)
        return result.best.schedule["objective"]

    with ThreadPoolExecutor(scale.threads) as pool:
        return list(pool.map(on_instance, range(1, scale.instances + 1)))


def budget_of(scale: Scale) -> str:
    return (
        f"{scale.instances} instances of each shop, {scale.population} individuals and "
        f"{scale.generations} generations (the thesis: 30, 400 and 1,000)."
    )


def cells(values: Mapping[str, Values]) -> dict[str, str]:
    """Each method's mean and, in brackets, its deviation from the best (equations 2.3–2.5)."""
    best = winner(values)
    return {
        name: f"**{found.mean:.1f}**" if name == best else f"{found.mean:.1f} ({found.spread:.1f})"
        for name, found in deviations(values).items()
    }


def winner(values: Mapping[str, Values]) -> str:
    return min(values, key=lambda name: fmean(values[name]))


def finding(claim: str, outcomes: Mapping[str, bool]) -> str:
    """A line that says on which shops one of the thesis's claims holds."""
    failed = [kind for kind, holds in outcomes.items() if not holds]
    if not failed:
        return f"- {claim}: **holds**."
    if len(failed) == len(outcomes):
        return f"- {claim}: **does not hold**."
    held = (kind for kind in outcomes if kind not in failed)
    return f"- {claim}: **holds** on {_listed(held)}, **not** on {_listed(failed)}."


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
