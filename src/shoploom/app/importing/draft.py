"""What a reader makes of a file, before it is validated."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shoploom.schemas.errors import Fault, InvalidInput

_MOST_LISTED = 20


class File(NamedTuple):
    content: bytes
    name: str | None = None


@dataclass
class Draft:
    problem: Any
    warnings: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """The fields beside `problem`, such as a request's `objective` or an export's `events`."""
    origins: dict[str, str] = field(default_factory=dict)
    """The place in the file, such as "row 7", of each JSON pointer into the problem or events."""
    columns: list[dict[str, str | None]] = field(default_factory=list)
    """A table's headers, each with the field that it was read as."""

    def located(self, error: InvalidInput) -> InvalidInput:
        """The same faults, each led by the row that caused it."""
        return InvalidInput([self._locate(fault) for fault in error.faults])

    def _locate(self, fault: Fault) -> Fault:
        pointer = fault.pointer.removeprefix("/problem")
        while pointer and pointer not in self.origins:
            pointer = pointer.rpartition("/")[0]
        if not pointer:
            return fault
        return Fault(fault.pointer, f"{self.origins[pointer]}: {fault.message}")


def refusal(message: str, pointer: str = "") -> InvalidInput:
    return InvalidInput([Fault(pointer, message)])


def quoted(value: object, longest: int = 60) -> str:
    """A value from the file, short enough for a message and with no control characters."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "…")


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(quoted, names[:_MOST_LISTED])) + more
