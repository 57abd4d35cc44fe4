"""Finds the instances in a text: blocks of numbers that begin with two counts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from shoploom.app.importing.draft import refusal
from shoploom.schemas.limits import Limits

_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{0,20})?")
_COMMENT = re.compile(r"(#|%|//).*")
_HEADING = re.compile(r"(processing times|times|machines)\s*:?", re.IGNORECASE)
_NAME = re.compile(r"\s*instance:?\s+(\S{1,60})\s*", re.IGNORECASE)
_LONGEST_PREAMBLE = 400


class Line(NamedTuple):
    number: int
    values: list[float]


@dataclass
class Instance:
    name: str | None
    title: str
    """The words that stand right above it."""
    header: Line
    lines: list[Line] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    text_after: tuple[int, str] | None = None
    """The line of words at which the numbers ended, if any."""

    @property
    def jobs(self) -> int:
        return int(self.header.values[0])

    @property
    def machines(self) -> int:
        return int(self.header.values[1])

    def values(self) -> Iterator[tuple[float, int]]:
        return ((value, line.number) for line in self.lines for value in line.values)

    def check_counts(self, limits: Limits) -> None:
        most = {"jobs": limits.operations, "machines": limits.machines}
        for name, count in zip(most, self.header.values, strict=False):
            if count != int(count) or not 1 <= count <= most[name]:
                raise refusal(
                    f"Line {self.header.number}: the number of {name} must be a whole number from "
                    f"1 to the limit of {most[name]:,}, not {count}."
                )


def looks_like_benchmark(text: str) -> bool:
    """Two lines of numbers parted by spaces, near the top."""
    lines = text[:200_000].split("\n", _LONGEST_PREAMBLE)[:_LONGEST_PREAMBLE]
    head = (_COMMENT.sub("", line).split() for line in lines)
    return sum(len(words) > 1 and all(map(_NUMBER.fullmatch, words)) for words in head) >= 2


def scan(text: str, limits: Limits) -> list[Instance]:
    if text.count("\n") > limits.options + 1000:
        raise refusal(f"The file has more lines than the limit of {limits.options:,} options.")
    room = 3 * limits.options + 3 * limits.operations
    instances: list[Instance] = []
    current, name, title, lone = None, None, "", list[float]()
    for number, line in enumerate(text.split("\n"), 1):
        words = _COMMENT.sub("", line).split(maxsplit=room)
        if current is None and len(words) == 3:
            words[2] = words[2].replace(",", ".")  # The mean number of machines an operation.
        if words and all(map(_NUMBER.fullmatch, words[:room])):
            if (room := room - len(words)) <= 0:
                raise refusal(f"The file is past the limit of {limits.options:,} options.")
            values = [float(word) if "." in word else int(word) for word in words]
            if current is not None:
                current.lines.append(Line(number, values))
            # The two counts may stand on a line each.
            elif len(lone := values if len(values) > 1 else lone + values) > 1:
                instances.append(current := Instance(name, title, Line(number, lone)))
                name, title, lone = None, "", []
        elif current is not None and (heading := _HEADING.fullmatch(line.strip())):
            current.headings.append(heading[1].lower())
        elif current is None or words:
            if current is not None:
                current.text_after, current = (number, line.strip()), None
            named = _NAME.fullmatch(line.lstrip("#"))
            name, title = named[1] if named else name, f"{title} {line}"[-300:]
    if not instances:
        raise refusal("No line gives the number of jobs and the number of machines.")
    first, *later = [instance for instance in instances if instance.lines] or instances[:1]
    # Further blocks may as well be setup times or due dates.
    return [first, *(one for one in later if len(one.header.values) == len(first.header.values))]
