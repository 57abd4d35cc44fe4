"""Which machine's queue a job joins (Kaweegitbundit 3.3.1.2 and 4.3.2). The least key wins."""

import math

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.construct.dispatching.job_rules import atc_exponent, cr_spt, sl_rpn_spt, slack
from shoploom.solver.construct.dispatching.rules import MachineRule, Rules
from shoploom.solver.runtime.arrays import Record, Records
from shoploom.solver.runtime.jit import inline, step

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
