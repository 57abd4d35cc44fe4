from shoploom.schemas.algorithms._genetic import THESIS, RandomKeyOptions
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm

ALGORITHM = Algorithm(
    summary="For flow shops: a genetic algorithm on random keys for the order in which jobs enter.",
    options=RandomKeyOptions,
    supports=SEQUENCING_FEATURES,
    source=THESIS,
)
