"""Operations in their places, named by id and timed in ticks."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from shoploom.domain.calendar import Interval, merged
from shoploom.domain.clock import to_ticks

Key = tuple[str, str]
"""A job's id and an operation's."""


def named(key: Key) -> str:
    return f"job '{key[0]}', operation '{key[1]}'"


class Use(NamedTuple):
    """An amount of a resource, held for a time."""

    resource: str
    amount: int
    start: int
    end: int
    group: str | None = None


class Row(NamedTuple):
    job: str
    operation: str
    machine: str
    setup_start: int
    start: int
    end: int
    option: int = 0
    """Its position among the options as they are stated."""
    segments: tuple[Interval, ...] = ()
    """If empty, it works whenever its machine does."""
    uses: tuple[Use, ...] = ()

    @property
    def key(self) -> Key:
        return self.job, self.operation


class Work(NamedTuple):
    """An operation whose processing has begun."""

    row: Row
    """It reaches past `now` only for running work that has a planned end."""
    state: Literal["done", "running", "paused"]
    remaining: int = 0
    """Processing, from `now` on."""
    stints: tuple[Interval, ...] = ()
    """When it had its machine, up to `now`, if it has ever been put aside."""


class Loss(NamedTuple):
    """Machine time spent on an operation that was then given up, or must begin again."""

    job: str
    operation: str
    machine: str
    setup_start: int
    start: int
    end: int
    """Equal to `start` where only a setup was lost."""
    family: str | None
    sets_up: bool
    """Whether the setup was finished, which leaves the machine set up for `family`."""
    reason: str

    @property
    def key(self) -> Key:
        return self.job, self.operation


def open_rows(schedule: dict[str, Any]) -> Iterator[Row]:
    """A schedule's rows that are not done. Of paused work, the part that is still to come."""
    for written in schedule["operations"]:
        if written.get("state") == "done":
            continue
        row = Row(
            written["job"],
            written["operation"],
            written["machine"],
            to_ticks(written["setup_start"]),
            to_ticks(written["start"]),
            to_ticks(written["end"]),
            written.get("option", 0),
            tuple(map(_interval, written.get("segments") or ())),
            tuple(
                Use(use["id"], to_ticks(use["amount"]), *_interval(use), use.get("group"))
                for use in written.get("resources") or ()
            ),
        )
        if resumes := written.get("resumes"):
            row = part_from(row, to_ticks(resumes["setup_start"]), to_ticks(resumes["start"]))
        yield row


def part_from(row: Row, setup_start: int, start: int) -> Row:
    return row._replace(
        setup_start=setup_start,
        start=start,
        segments=tuple((max(a, start), b) for a, b in row.segments if b > start),
        uses=clipped(row.uses, setup_start, row.end),
    )


def clipped(uses: Iterable[Use], start: int, end: int) -> tuple[Use, ...]:
    return tuple(
        use._replace(start=max(use.start, start), end=min(use.end, end))
        for use in uses
        if max(use.start, start) < min(use.end, end)
    )


def joined(uses: Iterable[Use]) -> tuple[Use, ...]:
    """With those that go on from one another made one."""
    spans: dict[tuple[str, int, str | None], list[Interval]] = {}
    for use in sorted(uses, key=lambda use: use.start):
        same = spans.setdefault((use.resource, use.amount, use.group), [])
        if same and same[-1][1] == use.start:
            same[-1:] = merged([same[-1], (use.start, use.end)])
        else:
            same.append((use.start, use.end))
    return tuple(
        Use(resource, amount, *span, group)
        for (resource, amount, group), same in spans.items()
        for span in same
    )


def ends_of(rows: Iterable[Row]) -> dict[str, int]:
    """The last end of each job."""
    ends: dict[str, int] = {}
    for row in rows:
        ends[row.job] = max(ends.get(row.job, 0), row.end)
    return ends


def _interval(part: dict[str, Any]) -> Interval:
    return to_ticks(part["start"]), to_ticks(part["end"])
