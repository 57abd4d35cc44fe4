"""No more of a resource, or of a group, is held than is there."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from shoploom.checker.entry import Entry
from shoploom.checker.periods import levels
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Resource
from shoploom.domain.clock import to_units
from shoploom.schemas.schedule import Violation

Members = frozenset[Resource]
_MOST_UNIONS = 64
_MOST_NAMED = 5


class Claim(NamedTuple):
    """An amount that an entry holds of one resource, or of whichever of several are free."""

    members: Members
    amount: int
    start: int
    end: int
    entry: Entry


def capacity_violations(sheet: Sheet, claims: Iterable[Claim]) -> Iterator[Violation]:
    """By Hall's theorem, members can be found for all claims if no union of groups is short."""
    by_members: dict[Members, list[Claim]] = defaultdict(list)
    for claim in claims:
        by_members[claim.members].append(claim)
    groups = [members for members in by_members if len(members) > 1]
    blamed: set[Entry] = set()
    for members, own in by_members.items():
        if len(members) == 1:
            yield from _overloads(members, own, sheet, blamed)
    for pool in _unions(groups, sheet):
        inside = [claim for members, own in by_members.items() if members <= pool for claim in own]
        yield from _overloads(pool, inside, sheet, blamed)


def _unions(groups: list[Members], sheet: Sheet) -> list[Members]:
    """The groups, and the unions of those that share members."""
    found, known = list(groups), set(groups)
    for pool in found:
        for group in groups:
            if pool & group and (both := pool | group) not in known:
                if len(found) >= len(groups) + _MOST_UNIONS:
                    message = (
                        "Too many groups share members to tell whether there are enough for all "
                        "of them at once. State each row's `resources`."
                    )
                    sheet.warnings.append(Violation(kind="resource", message=message))
                    return found
                found.append(both)
                known.add(both)
    return found


def _overloads(
    pool: Members, claims: list[Claim], sheet: Sheet, blamed: set[Entry]
) -> Iterator[Violation]:
    """Blames the planned work that came last. Work that has begun only takes up room."""
    changes = list(_supply(pool, sheet.last_end))
    for number, (_, amount, start, end, _) in enumerate(claims):
        if (start := start + sheet.tolerance) < (end := end - sheet.tolerance) and amount:
            changes += (start, number, amount), (end, number, -amount)
    changes.sort()
    there = held = 0
    planned: dict[int, Entry] = {}
    for moment, at_once in groupby(changes, itemgetter(0)):
        for _, number, amount in at_once:
            if number < 0:
                there += amount
                continue
            held += amount
            if amount < 0:
                planned.pop(number, None)
            elif not claims[number].entry.has_begun:
                planned[number] = claims[number].entry
        if held > there and planned and (entry := planned[next(reversed(planned))]) not in blamed:
            blamed.add(entry)
            text = (
                f"at {sheet.clock.describe(moment)}, work holds {to_units(held)} of {_names(pool)}"
            )
            yield entry.breaks("resource", f"{text}, with {to_units(there)} available.")


def _supply(pool: Members, until: int) -> Iterator[tuple[int, int, int]]:
    """A tool stays held through its downtime, when its work pauses."""
    for resource in pool:
        periods = resource.hours.periods(0, until) if resource.is_person else [(0, until)]
        layers = [(start, end, resource.capacity) for start, end in periods]
        layers += [(start, end, -amount) for start, end, amount in resource.absences]
        for start, end, amount in levels(layers):
            if amount > 0:
                yield from ((start, -1, amount), (end, -1, -amount))


def _names(pool: Members) -> str:
    names = sorted(f"'{resource.id}'" for resource in pool)
    listed = ", ".join(names[:_MOST_NAMED]) + (" and others" if names[_MOST_NAMED:] else "")
    return f"resources {listed}" if names[1:] else f"resource {listed}"
