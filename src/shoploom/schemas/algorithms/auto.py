from shoploom.schemas.algorithms._spec import Algorithm
from shoploom.schemas.base import Model


class AutoOptions(Model):
    """None: `auto` sets its parameters from the shop and the budget."""


ALGORITHM = Algorithm(
    summary="The default, and the strongest: tabu search or annealing, as the problem calls for.",
    options=AutoOptions,
    fronts="optional",
    optimizes_risk=True,
)
