"""A kind of table: its fields, and the headers that they go by."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from itertools import product
from typing import Literal, NamedTuple

from shoploom.app.importing.tables.grids.sheet import key

Kind = Literal[
    "id", "text", "routing", "list", "needs", "flag", "number", "rate", "duration", "unit",
    "time", "clock", "days",
]  # fmt: skip
TIMED: tuple[Kind, ...] = ("duration", "time", "rate")
_CLAIMED_BY_ERPS = {"duration", "per_unit", "setup_time", "cost", "start", "name", "after"}


class Field(NamedTuple):
    """Headers have commas between them, and `{job|order} {|id}` stands for four."""

    kind: Kind
    aliases: str = ""
    usual: str = ""
    """Headers that mean this field if their cells look like it."""
    stand_ins: str = ""
    """Headers that are taken, with a warning, where the table cannot do without the field."""


class Certainty(IntEnum):
    SURE = 0
    USUAL = 1
    STAND_IN = 2


class Meaning(NamedTuple):
    certainty: Certainty
    rank: int
    field: str


@dataclass(eq=False)
class Layout:
    name: str
    fields: dict[str, Field]
    required: tuple[tuple[str, ...], ...]
    """At least one field of each group must have a column."""
    headers: dict[str, str] = field(default_factory=dict)
    """An ERP's own headers for each field. They win over ours."""
    telltales: str = ""
    """A pattern for the keys of those headers that no one else would write."""
    unit: str | None = None
    """Of durations that state none; otherwise it is the problem's."""
    describes: Literal["operation", "job", "machine"] | None = None
    """What a row's attributes belong to."""

    @property
    def is_erp(self) -> bool:
        return bool(self.headers)

    @cached_property
    def meanings(self) -> dict[str, list[Meaning]]:
        """What each header's key can mean, the most fitting first."""
        found: dict[str, list[Meaning]] = defaultdict(list)
        for rank, (certainty, name, spelling) in enumerate(self._spellings()):
            found[key(spelling)].append(Meaning(certainty, rank, name))
        found.pop("", None)
        return dict(found)

    def field_of(self, name: str, least: Certainty = Certainty.USUAL) -> str | None:
        """The likeliest field for a header's key."""
        meanings = self.meanings.get(name)
        return meanings[0].field if meanings and meanings[0].certainty <= least else None

    def _spellings(self) -> Iterator[tuple[Certainty, str, str]]:
        # An ERP has its own meaning for common words, as in Odoo's real `duration`.
        claimed = _CLAIMED_BY_ERPS if self.is_erp else set()
        ours = {name: about for name, about in self.fields.items() if name not in claimed}
        sources = [
            (Certainty.SURE, self.headers),
            (Certainty.SURE, {name: name for name in ours}),
            (Certainty.SURE, {name: about.aliases for name, about in ours.items()}),
        ]
        if not self.is_erp:
            sources += [
                (Certainty.USUAL, {name: about.usual for name, about in ours.items()}),
                (Certainty.STAND_IN, {name: about.stand_ins for name, about in ours.items()}),
            ]
        for certainty, source in sources:
            for name, headers in source.items():
                yield from ((certainty, name, spelling) for spelling in spellings(headers))


def spellings(headers: str) -> Iterator[str]:
    for header in filter(None, headers.split(",")):
        choices = (part.split("|") for part in re.split("[{}]", header))
        yield from map("".join, product(*choices))
