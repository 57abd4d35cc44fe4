from typing import Literal

from shoploom.schemas.algorithms._genetic import THESIS, RandomKeyOptions
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm
from shoploom.schemas.algorithms.dispatch import AtcOptions, JobRuleName, MachineRuleName
from shoploom.schemas.base import PositiveAmount


class RuleGaOptions(AtcOptions, RandomKeyOptions):
    job_rule: Literal[JobRuleName, "none"] = "sl_rpn_spt"
    """The rule whose priorities the job genes multiply; with `none` the genes alone decide."""
    machine_rule: Literal[MachineRuleName, "none"] = "winq_rpt_pt_x_pt"
    """The rule whose priorities the machine genes multiply."""
    evolve: Literal["both", "jobs", "machines"] = "both"
    """Which choices have genes; the others are left to their rule."""
    machine_coding: Literal["random_key", "number"] = "random_key"
    """A key for each of an operation's machines, or one gene that names the machine."""
    slack_scale: PositiveAmount = 100.0
    """The slack, in time units, over which the `slack` rule's priority falls by a factor of e."""


ALGORITHM = Algorithm(
    summary="A genetic algorithm whose random keys bend the dispatching rules' priorities.",
    options=RuleGaOptions,
    supports=SEQUENCING_FEATURES,
    source=THESIS,
)
