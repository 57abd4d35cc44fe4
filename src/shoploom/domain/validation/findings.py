"""Gathers the faults of one document over the stages of validation."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, TypeVar

from pydantic import BaseModel

from shoploom.domain.validation.salvage import salvage
from shoploom.schemas.errors import MAX_FAULTS, Fault, InvalidInput
from shoploom.schemas.parsing import parse

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")


class Findings:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self._unread: set[str] = set()
        self._holding_unread: set[str] = set()

    def read(self, model: type[M], data: Any, at: str = "") -> M:
        """The model, or what can be salvaged of it."""
        try:
            return parse(model, data, at)
        except InvalidInput as error:
            if len(error.faults) > MAX_FAULTS or error.faults[0].pointer == at:
                raise
            self.faults += error.faults
        self._unread = {fault.pointer for fault in self.faults}
        self._holding_unread = {part for place in self._unread for part in _lineage(place)}
        return salvage(model, data)

    def touch(self, pointer: str) -> bool:
        """Whether this place, something in it or something around it could not be read."""
        return pointer in self._holding_unread or not self._unread.isdisjoint(_lineage(pointer))

    def add(self, faults: Iterable[Fault]) -> bool:
        """Leaves out what merely follows from an unread value. Says whether there were any."""
        found = list(islice(faults, 2 * MAX_FAULTS))
        self.faults += [fault for fault in found if not self.touch(fault.pointer)]
        return bool(found)

    def conclude(self, result: T | None) -> T:
        if self.faults or result is None:
            raise InvalidInput(self.faults)
        return result


def _lineage(pointer: str) -> list[str]:
    steps = pointer.split("/")
    return ["/".join(steps[:depth]) for depth in range(1, len(steps) + 1)]
