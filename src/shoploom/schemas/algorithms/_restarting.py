"""Options of the genetic algorithms whose papers give neither a size nor an end."""

from shoploom.schemas.algorithms._genetic import Population
from shoploom.schemas.base import Count, Model


class RestartingOptions(Model):
    population: Population = 300
    """Individuals in a generation."""
    generations: Count | None = None
    """The search ends after so many; by default only a limit ends it."""
    restart_after: Count = 50
    """Generations without a better individual, after which a new population is drawn."""
