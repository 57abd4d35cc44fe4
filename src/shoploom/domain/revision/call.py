"""One call: its clock and `now`, its events, and what there is to say about them."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import TypeVar

from shoploom.domain.clock import Clock
from shoploom.domain.revision.model import Remark
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.validation.reach import furthest_time
from shoploom.schemas.base import LARGEST_NUMBER
from shoploom.schemas.errors import MAX_FAULTS, Fault, InvalidInput, suggestion
from shoploom.schemas.events import Event
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem

E = TypeVar("E")

_CLOCK_SKEW_SECONDS = 300
_MOST_SUGGESTIONS = 20
_MOST_CANDIDATES = 2000


def clock_skew(clock: Clock) -> int:
    """How far two clocks on one floor may be apart."""
    return _CLOCK_SKEW_SECONDS * TICKS_PER_UNIT // clock.unit_seconds


class Call:
    def __init__(self, problem: Problem, events: Mapping[int, Event], limits: Limits) -> None:
        """`events` are by their positions in the call, of which some may have been left out."""
        self.clock, self.limits = Clock.of(problem), limits
        self.events = events
        self.now = 0
        self.faults: list[Fault] = []
        self._warnings: dict[Remark, None] = {}
        self.furthest, self._bound = min(
            furthest_time(problem, self.clock, limits),
            (LARGEST_NUMBER * TICKS_PER_UNIT, f"the limit of {LARGEST_NUMBER:.0e} time units"),
        )

    def of_type(self, *kinds: type[E]) -> Iterator[tuple[str, E]]:
        """Each event of these kinds, with its pointer."""
        for index, event in self.events.items():
            if isinstance(event, kinds):
                yield f"/events/{index}", event

    def refuse(self, pointer: str, message: str) -> None:
        self.faults.append(Fault(pointer, _sentence(message)))

    def stop_if_faulty(self) -> None:
        if self.faults:
            raise InvalidInput(self.faults)

    def warn(self, pointer: str, message: str) -> None:
        self._warnings[Remark(pointer, _sentence(message))] = None

    def warnings(self) -> list[Remark]:
        listed = list(islice(self._warnings, MAX_FAULTS))
        if more := len(self._warnings) - len(listed):
            listed.append(Remark("", f"There are {more} more warnings."))
        return listed

    def knows(self, kind: str, name: str, known: Collection[str], pointer: str) -> bool:
        if name in known:
            return True
        candidates = _MOST_CANDIDATES if len(self.faults) < _MOST_SUGGESTIONS else 0
        hint = suggestion(name, islice(known, candidates))
        self.refuse(pointer, f"There is no {kind} '{name}'.{hint}")
        return False

    def time(self, value: float | str | None, pointer: str, owner: str) -> int | None:
        """None for an absent time, and for a faulty one."""
        if value is None:
            return None
        try:
            ticks = self.clock.time(value)
        except ValueError as error:
            self.refuse(pointer, f"{owner}: {error}")
            return None
        if abs(ticks) > self.furthest:
            self.refuse(pointer, f"{owner}: {value} is too far off; it is beyond {self._bound}.")
            return None
        return ticks


def _sentence(message: str) -> str:
    return message[0].upper() + message[1:]
