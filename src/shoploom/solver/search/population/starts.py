"""The plan that `auto` starts from: the best that a few dispatching rules build."""

from shoploom.solver.compiled.features import minimises_makespan
from shoploom.solver.compiled.model import NO_DUE
from shoploom.solver.construct.dispatch import dispatch_plan
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context
from shoploom.solver.timing.plan import Candidate, assess

_JOB_RULES: tuple[str, ...] = ("sl_rpn_spt", "atc", "cr_spt", "slack", "edd", "spt", "fifo")
_MACHINE_RULES = ("winq_rpt_pt_x_pt", "winq_rpt_pt", "pt")
_MOST_PLACEMENTS = 400_000


def best_start(context: Context) -> Candidate:
    data = ruled = context.data
    job_rules = _JOB_RULES
    if minimises_makespan(data):
        # Without due dates, the least slack is the most work remaining.
        ruled = data._replace(jobs=data.jobs.copy())
        ruled.jobs["due"] = NO_DUE
        job_rules = ("slack", "cr_spt", *_JOB_RULES[-2:])
    has_choice = len(data.options) > len(data.ops)
    pairs = [
        (job_rule, machine_rule)
        for machine_rule in _MACHINE_RULES[: 3 if has_choice else 1]
        for job_rule in job_rules
    ]
    rng = new_rng(context.seed)
    built = [dispatch_plan(data, _JOB_RULES[0], _MACHINE_RULES[0], rng)] + [
        assess(data, dispatch_plan(ruled, *pair, rng).plan)
        for pair in pairs[: max(2, _MOST_PLACEMENTS // len(data.ops))]
    ]
    return min([*context.given, context.first, *built], key=lambda candidate: candidate.rank)
