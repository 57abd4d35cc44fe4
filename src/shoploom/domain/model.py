"""The Instance: a problem with indexes for ids and integer ticks for times.

Amounts, capacities, sizes and quantities of material are integers too, in millionths.
"""

from dataclasses import dataclass, field
from enum import IntFlag
from typing import NamedTuple, Protocol

from shoploom.domain.ticks import FOREVER

NO_FAMILY = -1

Step = tuple[int, int]
"""A job and one of its operations, by position."""


class Timeline(Protocol):
    """Working time: a calendar less downtime."""

    @property
    def closes_at(self) -> int:
        """When it stops for good; FOREVER if it never does."""

    def stretches(self, until: int) -> list[tuple[int, int]]:
        """Every stretch [start, end) from time 0 that starts before `until`, whole and in order.

        Stretches never touch. What always works has the one stretch (0, FOREVER).
        """

    def finish(self, start: int, work: int) -> int:
        """When `work` is done, if it begins at `start` and pauses over non-working time."""


@dataclass(slots=True)
class SetupRule:
    between: dict[tuple[int, int], int] = field(default_factory=dict)
    to_family: dict[int, int] = field(default_factory=dict)
    default: int = 0
    anticipatory: bool = True
    costs: dict[tuple[int, int], float] = field(default_factory=dict)
    """Of those rows of `between` that have one."""


class Phase(IntFlag):
    SETUP = 1
    RUN = 2
    ALL = 3


class Demand(NamedTuple):
    members: tuple[int, ...]
    """The resources that may meet it: all of them people, or all of them tools."""
    amount: int
    during: Phase = Phase.ALL
    group: str | None = None
    """None where the resource was asked for by name."""


@dataclass(slots=True)
class Machine:
    id: str
    timeline: Timeline
    work_center: str | None = None
    cost_rate: float = 0.0
    setup: SetupRule = field(default_factory=SetupRule)
    family: int = NO_FAMILY
    """What it is set up for at first."""
    free_at: int = 0
    """No planned setup or processing starts on it before this."""
    unlimited: bool = False
    batch_capacity: int = 0
    """Above zero for an oven."""
    demands: tuple[Demand, ...] = ()
    """Only an oven's own, which count once a load. Any other machine's are in its options."""


class Outage(NamedTuple):
    """Part of a resource's capacity that is away."""

    start: int
    end: int
    amount: int


@dataclass(slots=True)
class Resource:
    id: str
    capacity: int
    timeline: Timeline | None = None
    """When any of it is there; None for always."""
    is_person: bool = False
    """A person or crew is held only while work goes on. A tool stays held over pauses."""
    outages: tuple[Outage, ...] = ()


@dataclass(slots=True)
class Material:
    id: str
    stock: int = 0
    deliveries: tuple[tuple[int, int], ...] = ()
    """Times and quantities, in order."""
    lead_time: int = FOREVER


class Option(NamedTuple):
    """One mode of an operation. Work centres are expanded, and modes may repeat a machine."""

    machine: int
    work: int
    cost: float
    """Its own cost plus its processing at the machine's rate; in an oven, its own cost alone."""
    family: int
    stated: int = 0
    """The position, among the operation's options as they were written, that it comes from."""
    demands: tuple[Demand, ...] = ()
    """The machine's, the operation's and the option's. Named resources come before groups."""
    max_duration: int = FOREVER


class Hold(NamedTuple):
    """An amount of a resource that an operation holds for a time."""

    resource: int
    amount: int
    start: int
    end: int
    group: str | None = None


class Placement(NamedTuple):
    """Where and when an operation runs; `job` and `operation` index the instance's lists."""

    job: int
    operation: int
    machine: int
    setup_start: int
    start: int
    end: int
    option: int = -1
    """Its position in `Operation.options`; -1 for the first on that machine, if there is one."""
    holds: tuple[Hold, ...] = ()
    """What an oven needs for itself is held by one operation of the load."""
    segments: tuple[tuple[int, int], ...] = ()
    """When it processes. If empty, whenever its machine works between `start` and `end`."""


class Pin(NamedTuple):
    machine: int
    start: int


class Link(NamedTuple):
    """What an operation waits for, beside its routing."""

    job: int
    operation: int | None
    """None for the job's completion, to which only `wait` is added."""
    wait: int = 0


@dataclass(slots=True)
class Operation:
    id: str
    options: list[Option]
    wait_after: int = 0
    pausable: bool = True
    pin: Pin | None = None
    after: tuple[Link, ...] = ()
    max_wait_after: int = FOREVER
    transfer_share: float = 1.0
    """The transfer batch over the quantity; 1 where the lot moves on whole."""
    size: int = 0
    """What it takes of an oven."""
    consumes: tuple[tuple[int, int], ...] = ()
    """Materials and quantities, each material once."""
    not_before: int = 0
    """Its processing starts no earlier than this."""
    previous: Pin | None = None
    """Where an earlier plan had it. Leaving that place has a price."""
    fixed: Placement | None = None
    """Set for work that is done, under way or frozen. It is taken as it is, whatever it breaks."""


@dataclass(slots=True)
class Job:
    id: str
    operations: list[Operation]
    release: int = 0
    due: int | None = None
    weight: float = 1.0
    is_open: bool = False
    after: tuple[int, ...] = ()
    is_graph: bool = False
    deadline: int | None = None
    earliness_weight: float = 1.0


@dataclass(slots=True)
class Transport:
    default: int = 0
    between: dict[tuple[int, int], int] = field(default_factory=dict)


@dataclass(slots=True)
class Past:
    """What fixed and lost work add to the metrics, apart from those of jobs."""

    makespan: int = 0
    processing: int = 0
    """On machines that count in `total_idle`."""
    setup: int = 0
    cost: float = 0.0


@dataclass(slots=True)
class Instance:
    machines: list[Machine]
    jobs: list[Job]
    resources: list[Resource] = field(default_factory=list)
    transport: Transport = field(default_factory=Transport)
    families: list[str] = field(default_factory=list)
    now: int = 0
    """Nothing planned, setups included, starts before this."""
    past: Past = field(default_factory=Past)
    materials: list[Material] = field(default_factory=list)
