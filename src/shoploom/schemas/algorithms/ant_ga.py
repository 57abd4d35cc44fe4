from typing import Annotated

from pydantic import Field

from shoploom.schemas.algorithms._genetic import Population, Share
from shoploom.schemas.algorithms._spec import SEQUENCING_FEATURES, Algorithm
from shoploom.schemas.base import Count, Model

Exponent = Annotated[float, Field(strict=True, ge=0, le=10)]


class AntGaOptions(Model):
    population: Population = 40
    """Ants in a generation."""
    generations: Count | None = None
    """The search ends after so many; by default only a limit ends it."""
    alpha: Exponent = 1.0
    """The weight of the pheromone in an ant's choice."""
    beta: Exponent = 0.5
    """The weight of an operation's duration in it."""
    evaporation: Share = 0.002
    """The share of the pheromone that is lost after each ant."""
    delay_population: Annotated[Population, Field(le=100)] = 6
    """Delay matrices kept for each ant's machine orders."""
    delay_children: Annotated[Count, Field(le=100_000)] = 20
    """Delay matrices tried for them."""
    crossover_rate: Share = 0.95
    """The chance that a delay matrix is bred from two parents."""
    mutation_rate: Share = 0.05
    """The chance that one of its bits is flipped."""


ALGORITHM = Algorithm(
    summary="Ants order each machine's work, and a genetic algorithm settles who waits.",
    options=AntGaOptions,
    supports=SEQUENCING_FEATURES,
    source=(
        "Castrillón, Sarache and Giraldo, Design of a hyperheuristic for production scheduling "
        "in job shop environments"
    ),
)
