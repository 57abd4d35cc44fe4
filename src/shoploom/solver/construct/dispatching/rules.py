"""The rules that a dispatcher can follow, and their parameters."""

import math
from enum import IntEnum, auto
from typing import NamedTuple

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.runtime.arrays import Record, Records
from shoploom.solver.runtime.jit import inline, step


class JobRule(IntEnum):
    NONE = auto()
    CR_SPT = auto()
    SL_RPN_SPT = auto()
    EDD = auto()
    SPT = auto()
    RANDOM = auto()
    # The priority of the rest is an exponential.
    ATC = auto()
    SLACK = auto()
    S_RPT = auto()
    CHR = auto()
    FIFO = auto()


class MachineRule(IntEnum):
    NONE = auto()
    PT = auto()
    NINQ = auto()
    WINQ = auto()
    WINQ_RPT_PT = auto()
    WINQ_RPT_PT_X_PT = auto()
    # The rest look at the due dates in a queue.
    MIN_MAX_SL_RPN_SPT = auto()
    MIN_TOTAL_SL_RPN_SPT = auto()
    MIN_MAX_CR_SPT = auto()
    MIN_TOTAL_CR_SPT = auto()
    MIN_MAX_ATC = auto()
    MIN_TOTAL_ATC = auto()
    # The priority of the rest is an exponential.
    MAX_MIN_SLACK = auto()
    MAX_TOTAL_SLACK = auto()
    MAX_MIN_EDD = auto()
    MAX_TOTAL_EDD = auto()


class Rules(NamedTuple):
    job: int
    machine: int
    atc_kappa: float
    atc_b: float
    slack_scale: float
    numbers_machines: bool
    """Whether an operation has one gene that names its machine, rather than one an option."""
    hurry: int = 0
    """How much sooner than usual the work for a deadline or a pin goes before all other."""


def rules_named(
    job_rule: str,
    machine_rule: str,
    atc_kappa: float = 1.5,
    atc_b: float = 1.0,
    slack_scale: float = 100.0,
    numbers_machines: bool = False,
) -> Rules:
    """The defaults are those of section 3.4.2; `slack_scale` is in time units."""
    return Rules(
        JobRule[job_rule.upper()].value,
        MachineRule[machine_rule.upper()].value,
        float(atc_kappa),
        float(atc_b),
        float(slack_scale * TICKS_PER_UNIT),
        numbers_machines,
    )


# Which waiting job a machine takes (Kaweegitbundit 3.3.1.1; Branco 4.1). Each rule gives a key, and
# the least key wins. A key is the reciprocal of the paper's priority index, or its negative
# logarithm where the index is an exponential, which would overflow.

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


# Which machine's queue a job joins (Kaweegitbundit 3.3.1.2 and 4.3.2). The least key wins.

LARGEST_SURVEY = 64
"""A due-date rule judges a longer queue by an even sample of this size."""

# An empty queue beats any other, and its key still lets a gene choose between two empty ones.
_EMPTY_RATIO = 1e-300
_EMPTY_LOGARITHM = -1e13


@inline
def load_key(rule: int, queue: Record, work: float, busy_for: int) -> float:
    if rule == MachineRule.WINQ_RPT_PT_X_PT:  # Equation 3.11
        return float((queue.work + busy_for + work) * work)
    if rule == MachineRule.WINQ_RPT_PT:  # Equation 3.10
        return float(queue.work + busy_for + work)
    if rule == MachineRule.WINQ:  # Equation 3.9, with one unit added as in 3.8
        return float(queue.work + TICKS_PER_UNIT)
    if rule == MachineRule.NINQ:  # Equation 3.8
        return float(queue.bound_for + 1)
    return work if rule == MachineRule.PT else 1.0  # Equation 3.7


@step
def due_date_key(
    rules: Rules, queue: Record, waiting: Records, travellers: Records, now: int
) -> float:
    """The greatest or the total urgency of the jobs that wait for a machine."""
    rule = rules.machine
    empty = _EMPTY_LOGARITHM if rule >= MachineRule.MAX_MIN_SLACK else _EMPTY_RATIO
    if queue.size == 0:
        return empty
    count = min(queue.size, LARGEST_SURVEY)
    greatest, total = -math.inf, 0.0
    for index in range(count):
        job = travellers[waiting[queue.first + index * queue.size // count].item]
        urgency = _urgency(rules, job, now, queue.work / queue.bound_for)
        greatest, total = max(greatest, urgency), total + urgency
    key = total * queue.size / count if _adds_up(rule) else greatest
    return float(max(key, empty + abs(empty) / 2))


@inline
def _adds_up(rule: int) -> bool:
    """MachineRule lists each rule on the extreme just before its twin on the total."""
    return (rule - MachineRule.MIN_MAX_SL_RPN_SPT.value) % 2 == 1


@inline
def _urgency(rules: Rules, job: Record, now: int, mean_work: float) -> float:
    if rules.machine >= MachineRule.MAX_MIN_EDD:
        return float(-job.due / TICKS_PER_UNIT)
    if rules.machine >= MachineRule.MAX_MIN_SLACK:
        return -slack(job, now) / TICKS_PER_UNIT
    if rules.machine >= MachineRule.MIN_MAX_ATC:
        return float(math.exp(-atc_exponent(rules, job, now, mean_work)) / job.work)
    if rules.machine >= MachineRule.MIN_MAX_CR_SPT:
        return 1.0 / cr_spt(job, now)
    return 1.0 / sl_rpn_spt(job, now)
