from shoploom.schemas.algorithms._genetic import THESIS, SequenceOptions
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm

ALGORITHM = Algorithm(
    summary="For flow shops: a genetic algorithm on the order in which jobs enter, with PMX.",
    options=SequenceOptions,
    supports=SEQUENCING_FEATURES,
    source=THESIS,
)
