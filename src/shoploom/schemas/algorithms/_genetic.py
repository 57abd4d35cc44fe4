"""Options that the genetic algorithms share."""

from typing import Annotated

from pydantic import Field, WithJsonSchema

from shoploom.schemas.base import Count, Model

Population = Annotated[Count, Field(ge=2), WithJsonSchema({"type": "integer", "minimum": 2})]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]

THESIS = (
    "Kaweegitbundit, Efficient Scheduling for Production Systems with Alternative Machines "
    "using Genetic Algorithm Incorporating Effective Knowledge"
)


class ElitistOptions(Model):
    population: Population = 400
    """Individuals in a generation."""
    generations: Count = 1000
    """The search ends after so many, unless a limit ends it first."""
    elite: Share = 0.2
    """The share of a generation that is copied to the next; the rest is bred."""


class SequenceOptions(ElitistOptions):
    mutation_rate: Share = 0.01
    """The chance that an individual has two of its jobs swapped."""


class RandomKeyOptions(ElitistOptions):
    crossover_bias: Share = 0.7
    """The chance that a gene comes from the first parent."""
    mutation_rate: Share = 0.01
    """The chance that a gene is drawn afresh."""
