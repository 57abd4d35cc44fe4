"""The order in which an open job's operations ran."""

from collections.abc import Callable, Iterator
from itertools import groupby, permutations

from shoploom.checker.entry import Entry

_MOST_TIES_TO_PERMUTE = 6


def open_route(entries: list[Entry], allows: Callable[[Entry, Entry], bool]) -> list[Entry]:
    """An open job's operations in order of time.

    Zero-length ones at one instant could have come in any order, so this finds one that is valid.
    """
    by_time = sorted(entries, key=lambda entry: (entry.start, entry.end, entry.task.wait))
    ties = [list(tie) for _, tie in groupby(by_time, key=lambda entry: (entry.start, entry.end))]
    if len(ties) == len(by_time):
        return by_time
    # For each tie: by its last entry, a valid order of it and the entry that came before.
    stages: list[dict[Entry, tuple[Entry | None, tuple[Entry, ...]]]] = []
    for tie in ties:
        lasts: list[Entry | None] = [*stages[-1]] if stages else [None]
        stages.append({})
        for order in _orders(tie):
            if order[-1] not in stages[-1] and all(map(allows, order, order[1:])):
                for last in lasts:
                    if last is None or allows(last, order[0]):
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
