"""Each rule against its paper's formula, worked by hand."""

import math
from typing import get_args

import numpy as np
import pytest

from shoploom.domain.ticks import TICKS_PER_UNIT as UNIT
from shoploom.schemas.algorithms.dispatch import JobRuleName, MachineRuleName
from shoploom.solver.compiled.model import NO_DUE
from shoploom.solver.construct.dispatching.rules import (
    JobRule,
    MachineRule,
    due_date_key,
    job_key,
    load_key,
    rules_named,
)
from shoploom.solver.construct.dispatching.state import QUEUE, TRAVELLER
from shoploom.solver.runtime.arrays import table
from shoploom.solver.runtime.heap import ENTRY
from shoploom.solver.runtime.jit import kernel

# At time 10 two jobs wait, so the mean processing time is 6.
#   job   p   remaining   operations   due   slack
#    A    4      16           2         50     24
#    B    8       8           1         15     -3
NOW = 10 * UNIT
ATC_A = math.exp(-(24 - 12) / (1.5 * 6)) / 4


def jobs(gene=0.5):
    times = {"work": [4, 8], "work_left": [16, 8], "due": [50, 15], "arrived_at": [2, 7]}
    in_ticks = {name: np.array(values) * UNIT for name, values in times.items()}
    in_ticks["urgent_from"] = NO_DUE
    return table(TRAVELLER, 2, ops_left=[2, 1], lot=[0.25, 0.5], gene=gene, **in_ticks)


def queue(size=2):
    queues = table(QUEUE, 1, bound_for=size, work=6 * size * UNIT)
    queues["size"] = size
    return queues


@kernel
def key_of_job(rules, travellers, job):
    return job_key(rules, travellers[job], NOW, 6.0 * UNIT)


@kernel
def key_of_machine(rules, queues, waiting, travellers):
    """For an operation of 5, on a machine that is busy for 3 more."""
    if rules.machine >= MachineRule.MIN_MAX_SL_RPN_SPT:
        return due_date_key(rules, queues[0], waiting, travellers, NOW)
    return load_key(rules.machine, queues[0], 5.0 * UNIT, 3 * UNIT)


def machine_key(rule, size=2):
    waiting = table(ENTRY, size + 1, item=np.arange(size + 1) * 2 // max(size, 1))
    return key_of_machine(rules_named("spt", rule), queue(size), waiting, jobs())


def priority(rule, job, gene=0.5):
    key = key_of_job(rules_named(rule, "pt"), jobs(gene), job)
    return math.exp(-key) if JobRule[rule.upper()] >= JobRule.ATC else 1 / key


JOB_PRIORITIES = {
    "atc": (ATC_A, 1 / 8),
    "cr_spt": (1 / (4 * 40 / 16), 1 / 8),
    "sl_rpn_spt": (1 / (4 * (24 / 2 + 1)), 1 / 8),
    "slack": (math.exp(-24 / 100), math.exp(3 / 100)),
    "edd": (1 / 50, 1 / 15),
    "spt": (1 / 4, 1 / 8),
    "s_rpt": (math.exp(-24 / 16), math.exp(3 / 8)),
    "chr": (math.exp(-16 * (24 / 16) / 100), math.exp(8 * (3 / 8) / 100)),
    "random": (1 / 0.25, 1 / 0.5),
    "fifo": (math.exp(-2 / 100), math.exp(-7 / 100)),
}
# The value that is least on the best machine, and the power of time in it.
MACHINE_KEYS = {
    "pt": (5, 1),
    "ninq": (2 + 1, 0),
    "winq": (12 + 1, 1),
    "winq_rpt_pt": (12 + 3 + 5, 1),
    "winq_rpt_pt_x_pt": ((12 + 3 + 5) * 5, 2),
    "max_min_slack": (3, 0),
    "max_total_slack": (-21, 0),
    "min_max_sl_rpn_spt": (1 / 8, -2),
    "min_total_sl_rpn_spt": (1 / 52 + 1 / 8, -2),
    "min_max_cr_spt": (1 / 8, -1),
    "min_total_cr_spt": (1 / 10 + 1 / 8, -1),
    "min_max_atc": (1 / 8, -1),
    "min_total_atc": (ATC_A + 1 / 8, -1),
    "max_min_edd": (-15, 0),
    "max_total_edd": (-65, 0),
}


@pytest.mark.parametrize("rule", get_args(JobRuleName))
def test_job_priorities_stand_as_the_formula_has_them(rule):
    first, second = JOB_PRIORITIES[rule]
    assert priority(rule, 0) / priority(rule, 1) == pytest.approx(first / second)


@pytest.mark.parametrize("rule", [*get_args(JobRuleName), "none"])
def test_a_gene_multiplies_the_priority(rule):
    assert priority(rule, 0, gene=0.9) / priority(rule, 0, gene=0.3) == pytest.approx(3)


@pytest.mark.parametrize("rule", get_args(MachineRuleName))
def test_machine_keys(rule):
    value, power = MACHINE_KEYS[rule]
    assert machine_key(rule) / float(UNIT) ** power == pytest.approx(value)


@pytest.mark.parametrize("rule", get_args(MachineRuleName)[1:])
def test_an_empty_queue_beats_any_other(rule):
    assert -math.inf < machine_key(rule, size=0) < machine_key(rule)


def test_a_long_queue_is_judged_by_an_even_sample():
    assert machine_key("max_total_slack", size=1000) == pytest.approx(-21 * 500)
    assert machine_key("max_min_edd", size=1000) == -15
