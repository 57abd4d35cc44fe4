"""Stock never falls below zero."""

from collections import defaultdict
from collections.abc import Iterator

from shoploom.checker.entry import Entry
from shoploom.checker.sheet import Sheet
from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.schemas.problem import Material
from shoploom.schemas.schedule import Violation

# Amounts are rounded as times are.
_amount = Clock().work


def material_violations(sheet: Sheet) -> Iterator[Violation]:
    materials = sheet.shop.problem.materials
    takings: dict[str, list[tuple[Entry, int]]] = defaultdict(list)
    for entry in sheet.where(sheet.shop.is_special[sheet.task]) if materials else ():
        for use in entry.task.operation.consumes:
            if amount := _amount(use.quantity, use.per_unit, entry.task.job.quantity):
                takings[use.material].append((entry, amount))
    for material in materials:
        yield from _shortages(material, takings[material.id], sheet)


def _shortages(
    material: Material, takings: list[tuple[Entry, int]], sheet: Sheet
) -> Iterator[Violation]:
    clock, stock = sheet.clock, to_ticks(material.stock)
    coming = sorted((clock.time(each.at), to_ticks(each.quantity)) for each in material.deliveries)
    coming.reverse()
    plenty_from = None if material.lead_time is None else clock.time_or_duration(material.lead_time)
    for entry, amount in sorted(takings, key=lambda each: (each[0].start, not each[0].has_begun)):
        if plenty_from is not None and not sheet.is_before(entry.start, plenty_from):
            return
        while coming and not sheet.is_before(entry.start, coming[-1][0]):
            stock += coming.pop()[1]
        if amount > stock and not entry.has_begun:
            takes = f"it takes {to_units(amount)} of material '{material.id}'"
            there = f"at {clock.describe(entry.start)} only {to_units(stock)} is in stock"
            yield entry.breaks("material", f"{takes}, but {there}.")
        stock = max(stock - amount, 0)
