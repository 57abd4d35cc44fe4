"""The Instance: a problem with indexes for ids and integer ticks for times.

Amounts, capacities, sizes and quantities of material are integers too, in millionths.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import IntFlag
from operator import attrgetter
from typing import NamedTuple, Protocol

from shoploom.domain.ticks import FOREVER

NO_FAMILY = -1
"""Families count from 0. Work of any lower one needs no setup."""

Step = tuple[int, int]
"""A job and one of its operations, by position."""


def keeping(family: int) -> int:
    """What stands for a family in work that leaves its machine as it was. Ovens tell them apart."""
    return 2 * NO_FAMILY - 1 - family


def sets_up(family: int) -> bool:
    """Whether work of a family decides what its machine is set up for."""
    return family >= NO_FAMILY


def family_after(previous: int, family: int) -> int:
    return family if sets_up(family) else previous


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

    @property
    def has_times(self) -> bool:
        return bool(self.default or self.between or self.to_family)

    @property
    def longest(self) -> int:
        return max([self.default, *self.to_family.values(), *self.between.values()])

    def time(self, previous: int, family: int) -> int:
        if family < 0:
            return 0
        listed = self.between.get((previous, family))
        if listed is not None:
            return listed
        return 0 if previous == family else self.to_family.get(family, self.default)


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
    min_segment: int = 0
    unlimited: bool = False
    batch_capacity: int = 0
    """Above zero for an oven."""
    demands: tuple[Demand, ...] = ()
    """Only an oven's own, which count once a load. Any other machine's are in its options."""
    breakdowns: tuple[tuple[int, int], ...] = ()
    """The part of its downtime that was not planned."""

    def unbroken(self, operation: "Operation", option: "Option") -> int:
        """How much of the work must be done before it may pause."""
        return min(self.min_segment, option.work) if operation.pausable else option.work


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


UNLISTED = Option(machine=-1, work=0, cost=0.0, family=NO_FAMILY, stated=-1)
"""Stands for the option where the floor reported a machine that the routing does not list."""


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


Rows = Mapping[Step, Placement]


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

    def allowed(self) -> Sequence[int]:
        """The positions of its options. A pin keeps its machine, even where it is released."""
        if self.pin is None:
            return range(len(self.options))
        return [at for at, option in enumerate(self.options) if option.machine == self.pin.machine]

    def allowed_options(self) -> list[Option]:
        return [self.options[position] for position in self.allowed()]

    def copy(self) -> "Operation":
        """A repair copies each several times, and `dataclasses.replace` is five times slower."""
        return Operation(*_operation_fields(self))


_operation_fields = attrgetter(*(each.name for each in fields(Operation)))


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
    holds: tuple[tuple[int, int], ...] = ()
    """When it was on hold, in order."""


@dataclass(slots=True)
class Transport:
    default: int = 0
    between: dict[tuple[int, int], int] = field(default_factory=dict)

    @property
    def longest(self) -> int:
        return max([self.default, *self.between.values()])

    def time(self, origin: int, destination: int) -> int:
        return 0 if origin == destination else self.between.get((origin, destination), self.default)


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


def option_of(operation: Operation, row: Placement) -> Option:
    if row.option >= 0:
        return operation.options[row.option]
    return next((each for each in operation.options if each.machine == row.machine), UNLISTED)


def all_steps(instance: Instance) -> Iterator[Step]:
    for index, job in enumerate(instance.jobs):
        yield from ((index, step) for step in range(len(job.operations)))


def operation_at(instance: Instance, step: Step | Placement) -> Operation:
    return instance.jobs[step[0]].operations[step[1]]


def fixed_rows(instance: Instance) -> dict[Step, Placement]:
    rows = (each.fixed for job in instance.jobs for each in job.operations)
    return {row[:2]: row for row in rows if row}


def pinned_steps(instance: Instance) -> list[Step]:
    return [
        (index, step)
        for index, job in enumerate(instance.jobs)
        for step, operation in enumerate(job.operations)
        if operation.pin and not operation.fixed
    ]


def material_totals(instance: Instance) -> dict[int, tuple[int, int]]:
    """What all operations take of each material, and its stock and deliveries."""
    needed: Counter[int] = Counter()
    for job in instance.jobs if instance.materials else ():
        for operation in job.operations:
            for material, quantity in operation.consumes:
                needed[material] += quantity
    return {
        index: (needed[index], each.stock + sum(quantity for _, quantity in each.deliveries))
        for index, each in enumerate(instance.materials)
    }


def material_shortages(instance: Instance) -> dict[int, tuple[int, int]]:
    """The totals of each material of which there will never be enough."""
    return {
        index: (need, supply)
        for index, (need, supply) in material_totals(instance).items()
        if need > supply and instance.materials[index].lead_time == FOREVER
    }
