"""The words of a header, and the unit of time that stands anywhere among them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from shoploom.app.importing.tables.cells.quantities import UNITS

_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+")
_PIECE = r"(?:unit|piece|pc|part|item|each|ea|stk)s?"
_LONG_UNITS = "hours|minutes|seconds|days|weeks|hrs|mins|secs"
_GLUED_UNIT = re.compile(rf"({_LONG_UNITS})(.{{3,}})|(.{{3,}}?)({_LONG_UNITS})")
_REWORDINGS = (
    (re.compile(r"\bhourly (.*)"), r"\1 per hour"),
    (re.compile(r" per (?:batch|lot|job|order|run|setup|operation)\b"), ""),
    (re.compile(rf"\bper (?:([0-9]{{1,6}}) ?(?:{_PIECE}\b)?|{_PIECE}\b)"), r"per unit \1 "),
)
_SLASH = re.compile(rf"/\s*(?=[0-9]|(?:{_PIECE}|{'|'.join(UNITS)})\b)", re.IGNORECASE)
_CLOCK = re.compile(r"\b(h{1,2}:mm(?::ss)?|mm?:ss)\b", re.IGNORECASE)
_FILLERS = frozenset(
    (
        *("in", "of", "est", "estimated", "expected", "planned", "standard", "std", "avg"),
        *("average", "mean", "required", "base", "nominal"),
    )
)
_ALSO_OTHER_WORDS = frozenset(("std", "tag"))
"""German units, which count only in brackets or after "in"."""
_ABOUT_THE_JOB = frozenset(
    (
        *("priority", "prio", "weight", "penalty", "price", "cost", "profit", "value", "revenue"),
        *("margin", "customer", "client", "description", "name", "note", "notes", "comment"),
        *("comments", "total", "sum", "due", "date", "deadline", "release", "arrival", "quantity"),
        *("qty", "id", "index", "unnamed", "product", "family", "status", "amount"),
    )
)


class Wording(NamedTuple):
    keys: tuple[str, ...]
    """What the header may be called once its unit and its fillers are set aside."""
    unit: str | None
    is_rate: bool
    """Whether it counts something per `unit`, as "pieces per hour" does."""
    pieces: int
    """100 in "minutes per 100 pieces"."""
    is_minutes_and_seconds: bool

    @property
    def is_per_piece(self) -> bool:
        return any("perunit" in name for name in self.keys)


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    spaced = _BOUNDARY.sub(" ", unicodedata.normalize("NFKC", header[:120]))
    return tuple(_WORD.findall(spaced.casefold()))


@lru_cache(maxsize=4096)
def wording(header: str) -> Wording:
    header = header[:120]
    clock = "".join(_CLOCK.findall(header)).lower()
    found, pieces = _reworded(_SLASH.sub(" per ", _CLOCK.sub("", header)))
    at = next((at for at in range(len(found))[::-1] if _is_unit(found, at, header)), None)
    spellings = [found]
    if at is not None:
        spellings = [[*found[:at], *middle, *found[at + 1 :]] for middle in ([], ["time"])]
    keys = ["".join(spelling) for spelling in spellings]
    keys += ["".join(word for word in spelling if word not in _FILLERS) for spelling in spellings]
    return Wording(
        keys=tuple(filter(None, dict.fromkeys(keys))),
        unit=None if at is None else UNITS[found[at]],
        is_rate=at is not None and found[at - 1 : at] == ["per"],
        pieces=pieces,
        is_minutes_and_seconds=clock.startswith("m"),
    )


def is_about_the_job(header: str) -> bool:
    """Whether the column is surely neither a machine's name nor its time."""
    return not _ABOUT_THE_JOB.isdisjoint(words(header))


def _reworded(header: str) -> tuple[list[str], int]:
    """The words with one spelling for "per piece", and the number of pieces taken out."""
    text = " ".join(_unglued(word) for word in words(header))
    for pattern, replacement in _REWORDINGS:
        text = pattern.sub(replacement, text)
    if pieces := re.search(r"(?<=per unit) ([0-9]{1,6})\b", text):
        return text.replace(pieces[0], "").split(), int(pieces[1]) or 1
    return text.split(), 1


def _unglued(word: str) -> str:
    parts = _GLUED_UNIT.fullmatch(word)
    return " ".join(filter(None, parts.groups())) if parts else word


def _is_unit(found: list[str], at: int, header: str) -> bool:
    word, following = found[at], found[at + 1 : at + 2]
    if word not in UNITS:
        return False
    if word in _ALSO_OTHER_WORDS:
        return re.search(rf"(?:[(\[]|\bin )\s*{word}\b", header, re.IGNORECASE) is not None
    if following in ([], ["per"]) or re.search(rf"[(\[]{word}[)\]]", header, re.IGNORECASE):
        return True
    # A lone letter is rather a name, as in "M 1", and a leading "min" is a minimum.
    return len(word) > 1 and (word, at) != ("min", 0)
