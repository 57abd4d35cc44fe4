"""The `resources` that a row lists, each matched to the need that it meets."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shoploom.checker.capacity import Claim
from shoploom.checker.entry import Entry, Row
from shoploom.checker.periods import Layer, least
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Pool, Resource
from shoploom.domain.clock import to_ticks


class Hold(NamedTuple):
    pool: Pool
    resource: Resource
    start: int
    end: int
    amount: int


class Mismatch(Exception):
    """An entry breaks a rule, so that the rest of its needs cannot be judged."""

    def __init__(self, kind: str, text: str) -> None:
        self.kind, self.text = kind, text


def listed_claims(entry: Entry, sheet: Sheet) -> Iterator[Claim]:
    """What its row holds, whether it needs that or not."""
    for hold in entry.row.get("resources") or ():
        if pool := sheet.shop.pools.get((str(hold["id"]), False)):
            start, end, amount = _layer(hold, sheet)
            yield Claim(pool.members, amount, start, end, entry)


def listed_holds(entry: Entry, sheet: Sheet) -> list[Hold] | None:
    """Of a whole load. None where that has to be inferred."""
    lists = [each.row.get("resources") for each in entry.load or (entry,)]
    if not sheet.terms.is_own and all(listed is None for listed in lists):
        return None
    return [_hold(hold, entry, sheet) for listed in lists for hold in listed or ()]


def steady_amount(holds: list[Hold], pool: Pool, start: int, end: int) -> int:
    """How much of a pool is held through a period with no member swapped for another."""
    by_member: dict[Resource, list[Layer]] = defaultdict(list)
    for hold in holds:
        if hold.pool is pool:
            by_member[hold.resource].append(hold[2:])
    return sum(least(layers, start, end) for layers in by_member.values())


def _layer(hold: Row, sheet: Sheet) -> Layer:
    return sheet.time(hold["start"]), sheet.time(hold["end"]), to_ticks(hold.get("amount", 1))


def _hold(hold: Row, entry: Entry, sheet: Sheet) -> Hold:
    name, group = str(hold["id"]), hold.get("group")
    if (resource := sheet.shop.resources.get(name)) is None:
        raise Mismatch("resource", f"it lists resource '{name}', which is not in the problem.")
    pools = [need.pool for need in entry.needs if resource in need.pool.members]
    if group is not None:
        pools = [pool for pool in pools if pool.is_group and pool.name == group]
    elif named := [pool for pool in pools if not pool.is_group]:
        pools = named
    if not pools:
        role = "" if group is None else f" for group '{group}'"
        raise Mismatch("resource", f"it lists resource '{name}'{role}, which meets no need of it.")
    if any(pool is not pools[0] for pool in pools):
        raise Mismatch("resource", f"it must say for which `group` it lists resource '{name}'.")
    start, end, amount = _layer(hold, sheet)
    is_early = entry.row.get("setup_start") is not None and sheet.is_before(
        start, entry.setup_start
    )
    if is_early or start > end or sheet.is_before(entry.end, end):
        raise Mismatch("resource", f"it lists resource '{name}' outside its own time.")
    return Hold(pools[0], resource, start, end, amount)
