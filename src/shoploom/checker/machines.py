"""What machines, their calendars, pins and resources require of a schedule."""

import heapq
from collections.abc import Iterator

from shoploom.checker.sheet import Entry, Sheet
from shoploom.schemas.schedule import Violation


def machine_violations(sheet: Sheet) -> Iterator[Violation]:
    for entry in sheet.entries:
        if violation := _disorder(entry) or _wrong_length(entry, sheet):
            yield violation
        if entry.operation.pin and (violation := _left_pin(entry, sheet)):
            yield violation
    for entries in sheet.by_machine.values():
        ends_last = None
        for entry in entries:
            if violation := _crowded(entry, ends_last, sheet):
                yield violation
            if ends_last is None or entry.end > ends_last.end:
                ends_last = entry


def _disorder(entry: Entry) -> Violation | None:
    if not entry.setup_start <= entry.start <= entry.end:
        return entry.breaks("times", "`setup_start`, `start` and `end` are not in that order.")
    if entry.setup_start < 0:
        return entry.breaks("times", "it is scheduled before time 0.")
    return None


def _wrong_length(entry: Entry, sheet: Sheet) -> Violation | None:
    hours, length = sheet.hours[entry.machine.id], sheet.clock.describe_length
    elapsed, tolerance = entry.end - entry.start, sheet.tolerance
    worked = hours.within(entry.start, entry.end) if entry.work else elapsed
    if worked == elapsed == entry.work:
        return None
    machine = f"machine '{entry.machine.id}'"
    if abs(worked - entry.work) > tolerance:
        kind = "calendar" if worked < entry.work <= elapsed else "duration"
        text = f"it takes {length(entry.work)} on {machine}, but its row has {length(worked)}"
        return entry.breaks(kind, f"{text} of working time.")
    if elapsed - worked <= tolerance:
        return None
    if not hours.within(entry.start, entry.start + tolerance + 1):
        return entry.breaks("calendar", f"it starts outside the working time of {machine}.")
    if not hours.within(entry.end - tolerance - 1, entry.end):
        return entry.breaks("calendar", f"it ends outside the working time of {machine}.")
    if not entry.operation.pausable:
        return entry.breaks("pause", f"it is not pausable, but {machine} stops while it runs.")
    return None


def _left_pin(entry: Entry, sheet: Sheet) -> Violation | None:
    pin = entry.operation.pin
    assert pin is not None
    start = sheet.clock.time(pin.start)
    if pin.machine == entry.machine.id and abs(start - entry.start) <= sheet.tolerance:
        return None
    where = f"machine '{pin.machine}' at {sheet.clock.describe(start)}"
    return entry.breaks("pin", f"it is pinned to {where}.")


def _crowded(entry: Entry, before: Entry | None, sheet: Sheet) -> Violation | None:
    machine = entry.machine.id
    if before and sheet.is_before(entry.setup_start, before.end):
        other = f"{before.name}, which has machine '{machine}'"
        until = sheet.clock.describe(before.end)
        if sheet.is_before(entry.start, before.end):
            return entry.breaks("overlap", f"it overlaps {other} until {until}.")
        return entry.breaks("setup", f"its setup overlaps {other} until {until}.")
    if entry.setup:
        allowed = max(0, sheet.hours[machine].within(entry.setup_start, entry.start))
        if sheet.is_before(allowed, entry.setup):
            needed, given = map(sheet.clock.describe_length, (entry.setup, allowed))
            text = f"its setup on machine '{machine}' takes {needed}, but has only {given}."
            return entry.breaks("setup", text)
    return None


def resource_violations(sheet: Sheet) -> Iterator[Violation]:
    capacity = {resource.id: resource.capacity for resource in sheet.problem.resources}
    held_until: dict[str, list[int]] = {name: [] for name in capacity}
    users = [entry for entry in sheet.entries if entry.work and entry.operation.needs]
    for entry in sorted(users, key=lambda entry: entry.setup_start):
        for name in entry.operation.needs:
            holders = held_until[name]
            while holders and not sheet.is_before(entry.setup_start, holders[0]):
                heapq.heappop(holders)
            heapq.heappush(holders, entry.end)
            if len(holders) > capacity[name]:
                yield entry.breaks(
                    "resource",
                    f"at {sheet.clock.describe(entry.setup_start)}, {len(holders)} operations "
                    f"hold resource '{name}', whose capacity is {capacity[name]}.",
                )
