"""The plan that `auto` starts from: the best that a few dispatching rules build."""

from shoploom.solver.methods.dispatch import dispatch_plan
from shoploom.solver.plan import Candidate, assess
from shoploom.solver.rng import new_rng
from shoploom.solver.search import Context
from shoploom.solver.shop.model import NO_DUE
from shoploom.solver.shop.traits import minimises_makespan

_JOB_RULES: tuple[str, ...] = ("sl_rpn_spt", "atc", "cr_spt", "slack", "edd", "spt", "fifo")
_MACHINE_RULES = ("winq_rpt_pt_x_pt", "winq_rpt_pt", "pt")
_MOST_PLACEMENTS = 400_000


def best_start(context: Context) -> Candidate:
    shop = ruled = context.shop
    job_rules = _JOB_RULES
    if minimises_makespan(shop):
        # Without due dates, the least slack is the most work remaining.
        ruled = shop._replace(jobs=shop.jobs.copy())
        ruled.jobs["due"] = NO_DUE
        job_rules = ("slack", "cr_spt", *_JOB_RULES[-2:])
    has_choice = len(shop.options) > len(shop.ops)
    pairs = [
        (job_rule, machine_rule)
        for machine_rule in _MACHINE_RULES[: 3 if has_choice else 1]
        for job_rule in job_rules
    ]
    rng = new_rng(context.seed)
    built = [dispatch_plan(shop, _JOB_RULES[0], _MACHINE_RULES[0], rng)] + [
        assess(shop, dispatch_plan(ruled, *pair, rng).plan)
        for pair in pairs[: max(2, _MOST_PLACEMENTS // len(shop.ops))]
    ]
    return min([*context.given, context.first, *built], key=lambda candidate: candidate.rank)
