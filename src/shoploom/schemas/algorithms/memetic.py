from shoploom.schemas.algorithms._genetic import THESIS, Population, SequenceOptions
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm


class MemeticOptions(SequenceOptions):
    population: Population = 200
    """Individuals in a generation."""


ALGORITHM = Algorithm(
    summary="For flow shops: `sequence_ga`, with hill climbing by swaps on each new individual.",
    options=MemeticOptions,
    supports=SEQUENCING_FEATURES,
    source=THESIS,
)
