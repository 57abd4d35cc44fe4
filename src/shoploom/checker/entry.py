"""One row of a schedule, beside what the problem asks of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from shoploom.checker.periods import Period
from shoploom.checker.shop import Key, Machine, Need, Task
from shoploom.schemas.problem import Option
from shoploom.schemas.schedule import Violation

Row = Mapping[str, Any]


@dataclass(slots=True, eq=False)
class Entry:
    index: int
    """Its place in the sheet's columns."""
    task: Task
    row: Row
    machine: Machine
    option: Option
    family: str | None
    work: int
    needs: tuple[Need, ...]
    """For the entry that leads an oven load, the load's."""
    setup_start: int
    start: int
    end: int
    has_begun: bool
    """Then it is a record, and exempt from the rules."""
    setup: int
    """What the changeover from the machine's previous operation takes."""
    load: Sequence["Entry"] = ()
    """In an oven: all of its load, with the longest first, which leads it."""
    parts: list[Period] | None = None
    """When it processes, where people or tools decide that and have been judged with it."""

    @property
    def name(self) -> str:
        return "job '{}', operation '{}'".format(*self.task.key)

    @property
    def is_pausable(self) -> bool:
        return all(each.task.operation.pausable for each in self.load or (self,))

    @property
    def needs_job_at(self) -> int:
        return self.setup_start if self.setup and self.machine.setup_needs_job else self.start

    def working_parts(self) -> list[Period]:
        leader = self.load[0] if self.load else self
        return leader.parts or self.machine.hours.periods(self.start, self.end)

    def breaks(self, kind: str, text: str) -> Violation:
        return finding(kind, text, self.task.key, self.machine.id)


def finding(kind: str, text: str, key: Key, machine: str | None = None) -> Violation:
    message = "Job '{}', operation '{}': {}".format(*key, text)
    return Violation(kind=kind, message=message, job=key[0], operation=key[1], machine=machine)
