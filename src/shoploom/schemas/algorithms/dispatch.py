from typing import Literal

from shoploom.schemas.algorithms._genetic import THESIS
from shoploom.schemas.algorithms._spec import Algorithm
from shoploom.schemas.base import Amount, Model, PositiveAmount
from shoploom.schemas.features import FEATURES

JobRuleName = Literal[
    "atc", "cr_spt", "sl_rpn_spt", "slack", "edd", "spt", "s_rpt", "chr", "random", "fifo"
]
MachineRuleName = Literal[
    "pt",
    "ninq",
    "winq",
    "winq_rpt_pt",
    "winq_rpt_pt_x_pt",
    "max_min_slack",
    "max_total_slack",
    "min_max_sl_rpn_spt",
    "min_total_sl_rpn_spt",
    "min_max_cr_spt",
    "min_total_cr_spt",
    "min_max_atc",
    "min_total_atc",
    "max_min_edd",
    "max_total_edd",
]


class AtcOptions(Model):
    atc_kappa: PositiveAmount = 1.5
    """How far the ATC rules look ahead, in mean processing times."""
    atc_b: Amount = 1.0
    """The waiting that the ATC rules expect for each unit of a job's later work."""


class DispatchOptions(AtcOptions):
    job_rule: JobRuleName = "sl_rpn_spt"
    """Which waiting job a free machine takes."""
    machine_rule: MachineRuleName = "winq_rpt_pt_x_pt"
    """Which machine's queue a job joins."""


ALGORITHM = Algorithm(
    summary="One pass of priority rules, as a shop floor would apply them: instant, no search.",
    options=DispatchOptions,
    supports=frozenset(FEATURES),
    source=THESIS,
)
