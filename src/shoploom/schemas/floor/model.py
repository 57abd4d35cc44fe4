"""The shop floor as the solver is given it: ids are indexes, and times are integer ticks.

A floor holds only work that is still to be planned. What earlier work left behind is in the
fields marked "carried over", whose defaults describe a shop that has not started.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

TICKS_PER_UNIT = 1_000_000
FOREVER = 2**61
"""The end of a stretch of working time that never ends."""
NO_FAMILY = -1


class Timeline(Protocol):
    """A machine's working time: its calendar less its downtime."""

    @property
    def closes_at(self) -> int:
        """When the machine stops for good; FOREVER if it never does."""

    def stretches(self, until: int) -> list[tuple[int, int]]:
        """Every stretch [start, end) from time 0 that starts before `until`, whole and in order.

        Stretches never touch. A machine that always works has the one stretch (0, FOREVER).
        """

    def finish(self, start: int, work: int) -> int:
        """When `work` is done, if it begins at `start` and pauses over non-working time."""


@dataclass(slots=True)
class SetupRule:
    between: dict[tuple[int, int], int] = field(default_factory=dict)
    to_family: dict[int, int] = field(default_factory=dict)
    default: int = 0
    anticipatory: bool = True


@dataclass(slots=True)
class Machine:
    id: str
    timeline: Timeline
    work_center: str | None = None
    cost_rate: float = 0.0
    setup: SetupRule = field(default_factory=SetupRule)
    family: int = NO_FAMILY
    """What it is set up for before the first planned operation."""
    free_at: int = 0
    """Carried over: no planned setup or processing starts on it before this."""


@dataclass(slots=True)
class Resource:
    id: str
    capacity: int
    held_until: tuple[int, ...] = ()
    """Carried over: when each unit that is in use comes free."""


class Option(NamedTuple):
    """One machine that can do an operation. Work centres are already expanded."""

    machine: int
    work: int
    cost: float
    """The option's own cost plus its processing at the machine's rate."""
    family: int


class Placement(NamedTuple):
    """Where and when an operation runs; `job` and `operation` index the floor's lists."""

    job: int
    operation: int
    machine: int
    setup_start: int
    start: int
    end: int


class Pin(NamedTuple):
    machine: int
    start: int


@dataclass(slots=True)
class Operation:
    id: str
    options: list[Option]
    wait_after: int = 0
    pausable: bool = True
    needs: tuple[int, ...] = ()
    pin: Pin | None = None
    not_before: int = 0
    """Carried over: its processing starts no earlier than this."""
    promised: Pin | None = None
    """Carried over: where an earlier plan had it. Leaving that place has a price."""


@dataclass(slots=True)
class Job:
    id: str
    operations: list[Operation]
    release: int = 0
    due: int | None = None
    weight: float = 1.0
    is_open: bool = False
    after: tuple[int, ...] = ()
    at_machine: int | None = None
    """Carried over: the machine of its last operation, from which it must be transported."""
    leaves_at: int = 0
    """Carried over: the end of that operation plus its wait; transport starts then."""
    worked_until: int = 0
    """Carried over: the end of that operation; the completion if no operations remain."""


@dataclass(slots=True)
class Transport:
    default: int = 0
    between: dict[tuple[int, int], int] = field(default_factory=dict)


@dataclass(slots=True)
class Past:
    """Carried over: what earlier work already adds to the metrics."""

    makespan: int = 0
    processing: int = 0
    setup: int = 0
    cost: float = 0.0


@dataclass(slots=True)
class Floor:
    machines: list[Machine]
    jobs: list[Job]
    resources: list[Resource] = field(default_factory=list)
    transport: Transport = field(default_factory=Transport)
    families: list[str] = field(default_factory=list)
    now: int = 0
    """Nothing planned, setups included, starts before this."""
    past: Past = field(default_factory=Past)
