"""Frozen work keeps its machine and order, so all that it waits for must be settled with it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key, Row


def with_all_before(left: Index, rows: Mapping[Key, Row], seeds: Iterable[Key]) -> set[Key]:
    """The seeds, and what precedes them in their routings and on the machines of `rows`."""
    found = set(queue := list(seeds))
    lines: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in sorted(rows.values(), key=lambda row: -row.start) if queue else ():
        for line in _lines(left, row):
            lines[line].append(row)
    for key in queue:
        before = [other for other, _ in left.predecessors(key)]
        for line in _lines(left, rows[key]) if key in rows else ():
            while lines[line] and lines[line][-1].start <= rows[key].start:
                before.append(lines[line].pop().key)
        for other in before:
            if other not in found and not left.operation(other).fixed:
                found.add(other)
                queue.append(other)
    return found


def _lines(left: Index, row: Row) -> list[tuple[str, str]]:
    """What does one thing at a time."""
    takes_machine = row.end > row.start and not left.machine(row.machine).unlimited
    lines = [("machine", row.machine)] if takes_machine else []
    return [*lines, ("job", row.job)] if left.job(row.job).is_open else lines
