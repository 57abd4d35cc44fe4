"""Several names in one cell, and the people and tools that work needs."""

import re
from decimal import Decimal
from typing import Any

from shoploom.app.importing.tables.cells.quantities import plain
from shoploom.app.importing.tables.grids.sheet import Cell, Verbatim, as_text, unquoted

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_NAME = re.compile(rf"\s*+({_QUOTED}(?=\s*(?:[,;|\n]|$))|[^,;|\n]+)")
_ENTRY = re.compile(rf"(?:{_QUOTED}|(?<![^\s,;|])[0-9]+,[0-9]+ ?[x×] |[^,;|\n])++")
_NEED = re.compile(
    r"(?:(?P<amount>[0-9]+(?:[.,][0-9]+)?(?:e-?[0-9]{1,2})?) ?[x×] )?"
    r"(?:(?P<kind>group|resource): ?)?(?P<name>.+?)(?: ?\((?P<during>all|setup|run)\))?",
    re.IGNORECASE,
)
_LONGEST_NEED = 10_000


def names(cell: Cell) -> list[str]:
    if isinstance(cell, Verbatim):
        return [str(cell)]
    found = (name.strip() for name in _NAME.findall(as_text(cell)))
    return [str(unquoted(name)) for name in found if name]


def needs(cell: Cell) -> list[str | dict[str, Any]]:
    """From "jig, 0.5 x operators (run)". Under `name`, it may be a resource's or a group's."""
    if isinstance(cell, Verbatim):
        return [str(cell)]
    entries = (entry.strip() for entry in _ENTRY.findall(as_text(cell)))
    return [_need(entry) for entry in entries if entry]


def _need(entry: str) -> str | dict[str, Any]:
    if len(entry) > _LONGEST_NEED or not (parts := _NEED.fullmatch(entry)):
        raise ValueError("is not a list of needs such as: jig, 0.5 x operators (run)")
    name = str(unquoted(parts["name"]))
    need: dict[str, Any] = {(parts["kind"] or "name").lower(): name}
    if parts["amount"]:
        need["amount"] = plain(Decimal(parts["amount"].replace(",", ".")))
    if parts["during"]:
        need["during"] = parts["during"].lower()
    return name if need == {"name": name} else need
