"""The ids of a problem, and what to say about one that is repeated or not there."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from shoploom.schemas.errors import suggestion
from shoploom.schemas.problem import Problem

T = TypeVar("T", bound=Hashable)

_MOST_SUGGESTIONS = 20
_MOST_CANDIDATES = 2000
_CONFUSED_WITH = {
    "machine": "work centre",
    "work centre": "machine",
    "resource": "group",
    "group": "resource",
}


def repeats(values: Sequence[T]) -> Iterator[tuple[int, T]]:
    """Each value that came before, with its position."""
    if len(values) < 2 or len(set(values)) == len(values):
        return
    seen = set()
    for index, value in enumerate(values):
        if value in seen and value:
            yield index, value
        seen.add(value)


class Names:
    """An empty id stands for one that was itself faulty."""

    def __init__(self, problem: Problem) -> None:
        self.jobs = {job.id: job for job in problem.jobs}
        self.known: dict[str, Collection[str]] = {
            "machine": {machine.id for machine in problem.machines} or {""},
            "work centre": problem.work_centers() if problem.machines else {""},
            "job": self.jobs,
            "resource": {resource.id for resource in problem.resources},
            "group": problem.groups(),
            "calendar": {calendar.id for calendar in problem.calendars},
            "material": {material.id for material in problem.materials},
        }
        self.center_of = {machine.id: machine.work_center for machine in problem.machines}
        self._operations: dict[str, set[str]] = {}
        self._suggestions_left = _MOST_SUGGESTIONS

    def missing(self, kind: str, name: str | None) -> str | None:
        known = self.known[kind]
        if not name or name in known or "" in known:
            return None
        message = f"there is no {kind} '{name}'."
        if kind in _CONFUSED_WITH and name in self.known[_CONFUSED_WITH[kind]]:
            return f"{message} It is a {_CONFUSED_WITH[kind]}."
        return message + self._suggestion(name, known)

    def missing_operation(self, job: str, name: str | None) -> str | None:
        if job not in self._operations:
            self._operations[job] = set(self.jobs[job].operation_ids())
        known = self._operations[job]
        if not name or name in known:
            return None
        return f"job '{job}' has no operation '{name}'.{self._suggestion(name, known)}"

    def _suggestion(self, name: str, known: Collection[str]) -> str:
        self._suggestions_left -= 1
        if self._suggestions_left < 0:
            return ""
        return suggestion(name, islice(known, _MOST_CANDIDATES))
