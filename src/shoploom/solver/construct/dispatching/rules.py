"""The rules that a dispatcher can follow, and their parameters."""

from enum import IntEnum, auto
from typing import NamedTuple

from shoploom.domain.ticks import TICKS_PER_UNIT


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
