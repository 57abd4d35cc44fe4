"""Reads the times in a call on the problem's clock, and gathers the call's faults."""

from collections.abc import Collection, Iterator
from itertools import islice
from typing import TypeVar

from shoploom.domain.clock import Clock
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.validation.reach import furthest_time
from shoploom.schemas.base import LARGEST_NUMBER
from shoploom.schemas.errors import Fault, InvalidInput, suggestion
from shoploom.schemas.events import Event
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem

E = TypeVar("E")

_MOST_SUGGESTIONS = 20
_MOST_CANDIDATES = 2000


class Intake:
    def __init__(self, problem: Problem, events: list[Event], limits: Limits) -> None:
        self.clock = Clock.of(problem)
        self.events = events
        self.faults: list[Fault] = []
        self.furthest, self._bound = min(
            furthest_time(problem, self.clock, limits),
            (LARGEST_NUMBER * TICKS_PER_UNIT, f"the limit of {LARGEST_NUMBER:.0e} time units"),
        )

    def of_type(self, kind: type[E]) -> Iterator[tuple[str, E]]:
        """The events of one kind, each with its pointer."""
        for index, event in enumerate(self.events):
            if isinstance(event, kind):
                yield f"/events/{index}", event

    def refuse(self, pointer: str, message: str) -> None:
        self.faults.append(Fault(pointer, message[0].upper() + message[1:]))

    def stop_if_faulty(self) -> None:
        if self.faults:
            raise InvalidInput(self.faults)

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
