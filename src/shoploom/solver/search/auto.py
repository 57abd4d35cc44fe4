"""The default algorithm."""

from shoploom.solver.compiled.features import minimises_makespan
from shoploom.solver.compiled.metrics import OVERDUE
from shoploom.solver.compiled.model import NEVER, NO_DUE
from shoploom.solver.construct.dispatch import plan_by
from shoploom.solver.construct.dispatching.rules import rules_named
from shoploom.solver.construct.dispatching.state import new_dispatcher
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.expectation import start as minimise_expectation
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.pareto.search import FrontSearch
from shoploom.solver.search.ties import Lexicographic
from shoploom.solver.timing.plan import Candidate


def start(context: Context) -> Search:
    if context.front_metrics:
        return FrontSearch(context, best_start(context))
    return minimise_expectation(context, Lexicographic(context, best_start(context)))


_JOB_RULES: tuple[str, ...] = ("sl_rpn_spt", "atc", "cr_spt", "slack", "edd", "spt", "fifo")
_MACHINE_RULES = ("winq_rpt_pt_x_pt", "winq_rpt_pt", "pt")
_MOST_PLACEMENTS = 50_000
_PLACEMENTS_PER_TRIAL = 60
"""About what an operation costs that may have to be placed several times, or with people."""


def best_start(context: Context) -> Candidate:
    """The plan that `auto` starts from: the best that a few dispatching rules build."""
    data, job_rules = context.data, _JOB_RULES
    state = new_dispatcher(data, new_rng(context.seed))
    best_rules = rules_named(_JOB_RULES[0], _MACHINE_RULES[0])
    best = plan_by(data, best_rules, state)
    if minimises_makespan(data):
        # Without due dates, the least slack is the most work remaining.
        state.outlook["due"] = NO_DUE
        job_rules = ("slack", "cr_spt", *_JOB_RULES[-2:])
    has_choice = len(data.options) > len(data.ops)
    pairs = [
        rules_named(job_rule, machine_rule)
        for machine_rule in _MACHINE_RULES[: 3 if has_choice else 1]
        for job_rule in job_rules
    ]
    effort = len(data.ops) + _PLACEMENTS_PER_TRIAL * int(state.outlook["may_stand_back"].sum())
    for rules in pairs[: max(minimises_makespan(data), _MOST_PLACEMENTS // effort)]:
        if (built := plan_by(data, rules, state)).rank < best.rank:
            best, best_rules = built, rules
    known = [*context.given, context.first, best]
    if best.metrics[OVERDUE] > context.bounds[OVERDUE]:
        known.append(plan_by(data, best_rules._replace(hurry=NEVER), state))
    return min(known, key=lambda candidate: candidate.rank)
