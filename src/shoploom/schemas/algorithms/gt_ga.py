from typing import Self

from pydantic import model_validator

from shoploom.schemas.algorithms._genetic import Share
from shoploom.schemas.algorithms._restarting import RestartingOptions
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm


class GtGaOptions(RestartingOptions):
    elite: Share = 0.05
    """The share of a generation that is cloned from the best of the last."""
    immigrants: Share = 0.1
    """The share that is drawn at random."""
    rule_built: Share = 0.02
    """The share that is built by dispatching rules. The rest is bred."""
    competing: Share = 1.0
    """The share of a generation, from the top, among which parents are selected."""
    mutation_rate: Share = 0.01
    """The chance that a gene of the head is drawn afresh, or one of the body swapped."""

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.elite + self.immigrants + self.rule_built > 1 + 1e-9:
            raise ValueError("`elite`, `immigrants` and `rule_built` must add up to 1 at most.")
        return self


ALGORITHM = Algorithm(
    summary="A genetic algorithm on routes and priorities, decoded by Giffler and Thompson's rule.",
    options=GtGaOptions,
    supports=SEQUENCING_FEATURES,
    source=(
        "Branco, Coelho and Mayerle, Hybrid genetic algorithms: solutions in realistic dynamic "
        "and setup dependent job-shop scheduling problems"
    ),
    optimizes_risk=True,
)
