"""How bad input is reported: every fault, each with its place in the document."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

MAX_FAULTS = 1000
"""More faults than this are a broken export, and listing them all helps no one."""


@dataclass(frozen=True)
class Fault:
    pointer: str
    """RFC 6901; empty for the whole document."""
    message: str


class InvalidInput(Exception):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults: list[Fault] = []
        for fault in faults:
            if len(self.faults) == MAX_FAULTS:
                self.faults.append(Fault("", f"Only the first {MAX_FAULTS} faults are listed."))
                break
            self.faults.append(Fault(_encodable(fault.pointer), _encodable(fault.message)))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{fault.pointer or '/'}: {fault.message}" for fault in self.faults)


def pointer_to(*path: str | int) -> str:
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that offers the nearest known name, with a space before it, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name[:80].casefold(), by_folded, n=1, cutoff=cutoff)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def _encodable(text: str) -> str:
    """Faults quote the input, which may hold lone surrogates that UTF-8 cannot carry."""
    return text.encode(errors="backslashreplace").decode()
