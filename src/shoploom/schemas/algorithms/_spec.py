"""What the API knows about an algorithm without loading it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel

from shoploom.domain.model import Instance


@dataclass(frozen=True)
class Algorithm:
    summary: str
    options: type[BaseModel]
    source: str | None = None
    """The paper, by author and title."""
    fronts: Literal["never", "optional", "always"] = "never"
    """Whether it answers `pareto`. With "always", a request without one gets `default_front`."""
    default_front: tuple[str, ...] = ()
    optimizes_risk: bool = False
    """Whether it honours `uncertainty.optimize`."""
    refusals: Callable[[Instance], Iterable[str]] = lambda instance: ()
    """A message for each feature of a problem that it cannot take, naming the feature."""
