"""What a job requires of a schedule: no operation begins before the job is ready for it."""

from collections.abc import Iterator
from itertools import groupby, permutations

from shoploom.checker.sheet import Entry, Sheet
from shoploom.schemas.problem import Transport
from shoploom.schemas.schedule import Violation

_MOST_TIES_TO_PERMUTE = 6


def job_violations(sheet: Sheet) -> Iterator[Violation]:
    travel = _Travel(sheet)
    completions = {
        name: max(entry.end for entry in entries)
        for name, entries in sheet.by_job.items()
        if entries
    }
    for job in sheet.problem.jobs:
        entries = sheet.by_job[job.id]
        route = _open_route(entries, travel) if job.routing == "open" else entries
        release = sheet.clock.time(job.release)
        waits_for = [(completions[name], name) for name in job.after if name in completions]
        previous = None
        for entry in route:
            if previous is None:
                yield from _too_early(entry, release, "release", "its release", sheet)
                for end, name in waits_for:
                    yield from _too_early(entry, end, "after", f"job '{name}' finishes", sheet)
            elif not travel.allows(previous, entry):
                cause = f"the job arrives from operation '{previous.id}'"
                arrival = travel.arrival(previous, entry)
                yield from _too_early(entry, arrival, "precedence", cause, sheet)
            previous = entry


def _job_needed_at(entry: Entry) -> int:
    rule = entry.machine.setup
    return entry.setup_start if entry.setup and rule and not rule.anticipatory else entry.start


def _too_early(
    entry: Entry, ready: int, kind: str, cause: str, sheet: Sheet
) -> Iterator[Violation]:
    if not sheet.is_before(_job_needed_at(entry), ready):
        return
    at = sheet.clock.describe
    if sheet.is_before(entry.start, ready):
        yield entry.breaks(kind, f"it starts at {at(entry.start)}, before {cause} at {at(ready)}.")
    else:
        begins = f"its setup is not anticipatory, but starts at {at(entry.setup_start)}"
        yield entry.breaks("setup", f"{begins}, before {cause} at {at(ready)}.")


class _Travel:
    def __init__(self, sheet: Sheet) -> None:
        transport, duration = sheet.problem.transport or Transport(), sheet.clock.duration
        self.sheet = sheet
        self.default = duration(transport.default)
        self.listed = {(row.from_, row.to): duration(row.duration) for row in transport.between}

    def wait(self, entry: Entry) -> int:
        return self.sheet.clock.duration(entry.operation.wait_after)

    def arrival(self, previous: Entry, entry: Entry) -> int:
        origin, destination = previous.machine.id, entry.machine.id
        moving = (
            0 if origin == destination else self.listed.get((origin, destination), self.default)
        )
        return previous.end + self.wait(previous) + moving

    def allows(self, previous: Entry, entry: Entry) -> bool:
        return not self.sheet.is_before(_job_needed_at(entry), self.arrival(previous, entry))


def _open_route(entries: list[Entry], travel: _Travel) -> list[Entry]:
    """An open job's operations in order of time.

    Zero-length ones at one instant could have come in any order, so this finds one that is valid.
    """
    by_time = sorted(entries, key=lambda entry: (entry.start, entry.end, travel.wait(entry)))
    ties = [list(tie) for _, tie in groupby(by_time, key=lambda entry: (entry.start, entry.end))]
    if len(ties) == len(by_time):
        return by_time
    # For each tie: by its last entry, a valid order of it and the entry that came before.
    stages: list[dict[Entry, tuple[Entry | None, tuple[Entry, ...]]]] = []
    for tie in ties:
        lasts: list[Entry | None] = [*stages[-1]] if stages else [None]
        stages.append({})
        for order in _orders(tie):
            if order[-1] not in stages[-1] and all(map(travel.allows, order, order[1:])):
                for last in lasts:
                    if last is None or travel.allows(last, order[0]):
                        stages[-1][order[-1]] = last, order
        if not stages[-1]:
            return by_time
    backwards: list[Entry] = []
    last = next(iter(stages[-1]))
    while last is not None:
        last, order = stages.pop()[last]
        backwards += reversed(order)
    return backwards[::-1]


def _orders(tie: list[Entry]) -> Iterator[tuple[Entry, ...]]:
    """All orders of a small tie; of a large one, those that start and end with a few choices."""
    if len(tie) <= _MOST_TIES_TO_PERMUTE:
        yield from permutations(tie)
        return
    one_a_machine = {entry.machine.id: entry for entry in tie}
    yield tuple(tie)
    for first, last in permutations(list(one_a_machine.values())[-_MOST_TIES_TO_PERMUTE:], 2):
        yield first, *(entry for entry in tie if entry not in (first, last)), last
