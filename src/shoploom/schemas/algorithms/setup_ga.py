from shoploom.schemas.algorithms._genetic import Share
from shoploom.schemas.algorithms._restarting import RestartingOptions
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm


class SetupGaOptions(RestartingOptions):
    competing: Share = 0.4
    """The share of a generation, from the top, from which parents are drawn."""
    crossover_rate: Share = 0.7
    """The chance that an individual is bred from two parents."""
    mutation_rate: Share = 0.3
    """The chance that it has two genes swapped. With neither, it is drawn at random."""


ALGORITHM = Algorithm(
    summary="A genetic algorithm on the order of operations, for job shops with group setups.",
    options=SetupGaOptions,
    # Its chromosome orders the jobs, not a job's operations.
    supports=SEQUENCING_FEATURES - {"open_routing"},
    source=(
        "Ali, Elswad and Jabuda, Genetic Algorithm for Minimizing the Makespan in Job Shop "
        "Scheduling with Machine Setup Issue"
    ),
)
