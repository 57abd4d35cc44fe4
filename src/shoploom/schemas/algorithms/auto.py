from shoploom.schemas.algorithms._spec import Algorithm
from shoploom.schemas.base import Model
from shoploom.schemas.features import FEATURES


class AutoOptions(Model):
    """None: `auto` sets its parameters from the shop and the budget."""


ALGORITHM = Algorithm(
    summary="The default, and the strongest: several searches race, and the best goes on.",
    options=AutoOptions,
    supports=frozenset(FEATURES),
    fronts="optional",
    optimizes_risk=True,
)
