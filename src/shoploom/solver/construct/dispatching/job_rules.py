"""Which waiting job a machine takes (Kaweegitbundit 3.3.1.1; Branco 4.1).

Each rule gives a key, and the least key wins. A key is the reciprocal of the paper's priority
index, or its negative logarithm where the index is an exponential, which would overflow.
"""

import math

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.construct.dispatching.rules import JobRule, Rules
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline

_AHEAD_OF_ALL = -(2.0**62)
"""Deadlines and pins come before any objective, so their work beats any key once time is short."""


@inline
def slack(job: Record, now: int) -> float:
    return float(job.due - now - job.work_left)


@inline
def atc_exponent(rules: Rules, job: Record, now: int, mean_work: float) -> float:
    """Equation 3.2."""
    expected_waiting = rules.atc_b * (job.work_left - job.work)
    return float(max(slack(job, now) - expected_waiting, 0.0) / (rules.atc_kappa * mean_work))


@inline
def cr_spt(job: Record, now: int) -> float:
    """Equation 3.3."""
    return float(job.work * max((job.due - now) / job.work_left, 1.0))


@inline
def sl_rpn_spt(job: Record, now: int) -> float:
    """Equation 3.4, whose 1 is one time unit."""
    return float(job.work * (max(slack(job, now) / job.ops_left, 0.0) + TICKS_PER_UNIT))


@inline
def with_gene(key: float, gene: float, is_logarithm: bool) -> float:
    """Equations 3.12 and 3.13: the priority times the gene. A gene of 0.5 changes no key."""
    return key - math.log(2.0 * gene) if is_logarithm else key * (0.5 / gene)


@inline
def job_key(rules: Rules, job: Record, now: int, mean_work: float) -> float:
    """`mean_work` is that of the operations in the job's queue."""
    if now + rules.hurry >= job.urgent_from:
        return float(_AHEAD_OF_ALL + job.urgent_from + (1.0 - 2.0 * job.gene) * job.work_left)
    rule = rules.job
    if rule == JobRule.SL_RPN_SPT:
        key = sl_rpn_spt(job, now)
    elif rule == JobRule.CR_SPT:
        key = cr_spt(job, now)
    elif rule == JobRule.ATC:
        key = math.log(job.work) + atc_exponent(rules, job, now, mean_work)
    elif rule in (JobRule.SLACK.value, JobRule.CHR.value):
        # Equation 3.5; Branco's equation 4 reduces CHR to the same slack.
        key = slack(job, now) / rules.slack_scale
    elif rule == JobRule.S_RPT:
        key = slack(job, now) / job.work_left
    elif rule == JobRule.FIFO:
        key = job.arrived_at / rules.slack_scale
    elif rule == JobRule.EDD:
        key = job.due
    elif rule == JobRule.SPT:
        key = job.work
    elif rule == JobRule.RANDOM:
        key = job.lot
    else:
        key = 1.0
    return with_gene(key, job.gene, rule >= JobRule.ATC)
