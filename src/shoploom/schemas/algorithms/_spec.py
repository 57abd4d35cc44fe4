"""What the API knows about an algorithm without loading it."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel

from shoploom.schemas.features import Feature

SEQUENCING_FEATURES: frozenset[Feature] = frozenset(
    {
        "machine_choice",
        "open_routing",
        "releases",
        "due_dates",
        "setups",
        "transport",
        "waits",
        "costs",
        "calendars",
        "downtime",
        "resources",
        "assemblies",
        "pins",
        "people",
        "groups",
        "unlimited_machines",
        "setup_costs",
        "materials",
        "deadlines",
    }
)
"""What a method gets from the placement rule if it orders operations one by one, job by job."""


@dataclass(frozen=True)
class Algorithm:
    summary: str
    options: type[BaseModel]
    supports: frozenset[Feature]
    """A problem that uses any other feature is refused."""
    source: str | None = None
    """The paper, by author and title."""
    fronts: Literal["never", "optional", "always"] = "never"
    """Whether it answers `pareto`. With "always", a request without one gets `default_front`."""
    default_front: tuple[str, ...] = ()
    optimizes_risk: bool = False
    """Whether it honours `uncertainty.optimize`."""
