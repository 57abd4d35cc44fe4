from collections.abc import Iterator

from shoploom.domain.model import Instance
from shoploom.schemas.algorithms._genetic import Share
from shoploom.schemas.algorithms._restarting import RestartingOptions
from shoploom.schemas.algorithms._spec import Algorithm


class SetupGaOptions(RestartingOptions):
    competing: Share = 0.4
    """The share of a generation, from the top, from which parents are drawn."""
    crossover_rate: Share = 0.7
    """The chance that an individual is bred from two parents."""
    mutation_rate: Share = 0.3
    """The chance that it has two genes swapped. With neither, it is drawn at random."""


def _refusals(instance: Instance) -> Iterator[str]:
    for job in instance.jobs:
        if job.is_open and len(job.operations) > 1:
            yield (
                f"Algorithm 'setup_ga' cannot take open `routing`, which job '{job.id}' has: "
                "its chromosome orders the jobs, not a job's operations."
            )
            return


ALGORITHM = Algorithm(
    summary="A genetic algorithm on the order of operations, for job shops with group setups.",
    options=SetupGaOptions,
    source=(
        "Ali, Elswad and Jabuda, Genetic Algorithm for Minimizing the Makespan in Job Shop "
        "Scheduling with Machine Setup Issue"
    ),
    refusals=_refusals,
)
