"""Machines, their setups, and transport between them."""

from pydantic import Field

from shoploom.schemas.base import Amount, Attributes, Duration, Flag, Id, Model, Portion
from shoploom.schemas.problem.calendars import Downtime
from shoploom.schemas.problem.resources import MOST_NEEDS, NeedOrId


class Link(Model):
    """A directed entry of a table: between two families, or between two machines."""

    from_: Id = Field(alias="from")
    to: Id
    duration: Duration


class Changeover(Link):
    cost: Amount = 0
    """Counts in `total_cost` each time that this changeover is made."""


class Setup(Model):
    between: list[Changeover] = Field(default_factory=list)
    """Changeovers from one family to another. They win over every other rule."""
    to_family: dict[Id, Duration] = Field(default_factory=dict)
    """Changeovers to a family from any other."""
    default: Duration = 0
    initial_family: Id | None = None
    anticipatory: Flag = True
    """Whether a setup may run before its job has arrived."""


class Batch(Model):
    capacity: Portion
    """Operations of one family may share a load while their sizes fit in this."""


class Machine(Model):
    id: Id
    work_center: Id | None = None
    cost_rate: Amount = 0
    """Cost of one time unit of processing."""
    setup: Setup | None = None
    calendar: Id | None = None
    """Without one, the machine always works."""
    downtime: list[Downtime] = Field(default_factory=list)
    min_segment: Duration = 0
    """No processing begins that would have to pause within this time. It waits for the next
    stretch. Setups, and work that goes on after a pause, are not held back."""
    needs: list[NeedOrId] = Field(default_factory=list, max_length=MOST_NEEDS)
    """What all work on it holds. In an oven, they count once for each load."""
    unlimited: Flag = False
    """Whether it takes any number of operations at once, as a subcontractor does."""
    batch: Batch | None = None
    """Makes it an oven or a bath."""
    attributes: Attributes | None = None


class Transport(Model):
    default: Duration = 0
    between: list[Link] = Field(default_factory=list)
    """From one machine to another, in that direction only."""
