from typing import Annotated

from pydantic import Field

from shoploom.schemas.algorithms._genetic import Population, Share
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm
from shoploom.schemas.base import Count, Model


class Nsga2SaOptions(Model):
    population: Population = 100
    """Individuals in a generation."""
    generations: Count | None = None
    """The search ends after so many; by default only a limit ends it."""
    crossover_rate: Share = 0.9
    """The chance that a child is bred from two parents, and not copied from one."""
    mutation_rate: Share = 0.2
    """The chance that two operations of one machine are swapped."""
    annealing_steps: Annotated[int, Field(strict=True, ge=0, le=100_000)] = 100
    """Changes tried on each child; fewer in a very large shop."""
    temperature: Annotated[float, Field(strict=True, ge=0, le=10)] = 0.02
    """Where the annealing starts, as a share of the population's spread. It falls to 0."""


ALGORITHM = Algorithm(
    summary="NSGA-II with annealing: a trade-off front, by default of makespan against cost.",
    options=Nsga2SaOptions,
    supports=SEQUENCING_FEATURES,
    source=(
        "Frutos, Olivera and Tohmé, A hybrid technique for handling the flexible job-shop "
        "scheduling problem"
    ),
    fronts="always",
    default_front=("makespan", "total_cost"),
)
