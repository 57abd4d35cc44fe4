"""People, tools and material, and what work asks of them."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from shoploom.schemas.base import Amount, Capacity, Id, Model, Portion, Time, TimeOrDuration
from shoploom.schemas.problem.calendars import Downtime


class ResourceDowntime(Downtime):
    amount: Portion | None = None
    """How much of its capacity is away; by default all of it."""


class Resource(Model):
    """With a calendar, a person or a crew. Without one, a tool."""

    id: Id
    capacity: Capacity = 1
    calendar: Id | None = None
    downtime: list[ResourceDowntime] = Field(default_factory=list, max_length=10_000)
    groups: list[Id] = Field(default_factory=list, max_length=100)
    """The skills or pools that it belongs to."""


class Need(Model):
    """An amount of one resource, or of any members of a group."""

    resource: Id | None = None
    group: Id | None = None
    amount: Portion = 1
    during: Literal["all", "setup", "run"] = "all"


def _kind_of_need(value: Any) -> str:
    return "<need>" if isinstance(value, dict | Need) else "<id>"


NeedOrId = Annotated[
    Annotated[Id, Tag("<id>")] | Annotated[Need, Tag("<need>")], Discriminator(_kind_of_need)
]
MOST_NEEDS = 100


def as_need(need: str | Need) -> Need:
    """A bare id asks for one unit of that resource, from the setup to the end."""
    return Need.model_construct(resource=need) if isinstance(need, str) else need


class Delivery(Model):
    at: Time
    quantity: Amount


class Material(Model):
    id: Id
    stock: Amount = 0
    deliveries: list[Delivery] = Field(default_factory=list, max_length=10_000)
    lead_time: TimeOrDuration | None = None
    """From this time on, any amount can be had."""


class Consumption(Model):
    """Material that is taken from stock when an operation starts."""

    material: Id
    quantity: Amount = 0
    per_unit: Amount = 0
    """Added for each unit of the job's quantity."""
