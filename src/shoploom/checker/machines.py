"""What machines, their calendars and pins require of a schedule."""

from collections.abc import Iterator

from shoploom.checker.entry import Entry
from shoploom.checker.lanes import Lanes
from shoploom.checker.sheet import Sheet
from shoploom.schemas.schedule import Violation


def machine_violations(sheet: Sheet, lanes: Lanes) -> Iterator[Violation]:
    now = sheet.terms.now or 0
    for entry in sheet.entries:
        if entry.has_begun:
            continue
        if not now <= entry.setup_start <= entry.start <= entry.end:
            yield from _disorder(entry, sheet)
        elif not entry.work and sheet.differ(entry.start, entry.end):
            yield entry.breaks(*wrong_length(entry, entry.end - entry.start, sheet))
        if entry.task.operation.pin:
            yield from _left_pin(entry, sheet)
    for machine, lane in lanes.by_machine.items():
        ends_last, cover = None, machine.hours.cover
        for entry in lane:
            setup_start, start, end = entry.setup_start, entry.start, entry.end
            is_exact = end - start == entry.work and start - setup_start == entry.setup
            if ends_last and setup_start < ends_last.end and not machine.stated.unlimited:
                yield from _crowded(entry, ends_last, sheet)
            if not (is_exact and cover(setup_start, end)) and is_judged(entry):
                yield from _short_setup(entry, sheet)
                yield from _broken_run(entry, sheet)
            if ends_last is None or end > ends_last.end:
                ends_last = entry


def is_judged(entry: Entry) -> bool:
    """Whether it makes sense to hold its lengths to the rules."""
    return not entry.has_begun and 0 <= entry.setup_start <= entry.start <= entry.end


def wrong_length(entry: Entry, worked: int, sheet: Sheet) -> tuple[str, str]:
    """The kind of violation, and its text."""
    kind = "calendar" if worked < entry.work <= entry.end - entry.start else "duration"
    needed, given = map(sheet.clock.describe_length, (entry.work, worked))
    text = f"it takes {needed} on machine '{entry.machine.id}', but its row has {given}"
    return kind, f"{text} of working time."


def _disorder(entry: Entry, sheet: Sheet) -> Iterator[Violation]:
    if not entry.setup_start <= entry.start <= entry.end:
        yield entry.breaks("times", "`setup_start`, `start` and `end` are not in that order.")
    elif entry.setup_start < 0:
        yield entry.breaks("times", "it is scheduled before time 0.")
    elif sheet.is_before(entry.setup_start, sheet.terms.now or 0):
        yield entry.breaks("past", "it is planned to begin before `now`.")


def _short_setup(entry: Entry, sheet: Sheet) -> Iterator[Violation]:
    allowed = entry.machine.hours.within(entry.setup_start, entry.start) if entry.setup else 0
    if sheet.is_before(allowed, entry.setup):
        needed, given = map(sheet.clock.describe_length, (entry.setup, allowed))
        text = f"its setup on machine '{entry.machine.id}' takes {needed}, but has only {given}."
        yield entry.breaks("setup", text)


def _broken_run(entry: Entry, sheet: Sheet) -> Iterator[Violation]:
    if entry.parts is not None:
        return
    hours, tolerance = entry.machine.hours, sheet.tolerance
    worked, machine = hours.within(entry.start, entry.end), f"machine '{entry.machine.id}'"
    if sheet.differ(worked, entry.work):
        yield entry.breaks(*wrong_length(entry, worked, sheet))
    elif entry.end - entry.start - worked <= tolerance:
        return
    elif not hours.within(entry.start, entry.start + tolerance + 1):
        yield entry.breaks("calendar", f"it starts outside the working time of {machine}.")
    elif not hours.within(entry.end - tolerance - 1, entry.end):
        yield entry.breaks("calendar", f"it ends outside the working time of {machine}.")
    elif not entry.is_pausable:
        yield entry.breaks("pause", f"it is not pausable, but {machine} stops while it runs.")
    elif sheet.terms.is_own and not tolerance:
        stated = entry.row.get("segments") or ()
        parts = [(sheet.time(part["start"]), sheet.time(part["end"])) for part in stated]
        if parts != hours.periods(entry.start, entry.end):
            yield entry.breaks("segments", f"its `segments` are not when {machine} works.")


def _left_pin(entry: Entry, sheet: Sheet) -> Iterator[Violation]:
    pin = entry.task.operation.pin
    assert pin is not None
    start, is_there = sheet.clock.time(pin.start), pin.machine == entry.machine.id
    if is_there and not sheet.differ(start, entry.start):
        return
    is_only_late = is_there and entry.start > start
    is_revision = sheet.terms.now is not None
    if not (entry.task.key in sheet.terms.released_pins and (is_only_late or is_revision)):
        where = f"machine '{pin.machine}' at {sheet.clock.describe(start)}"
        hint = ", and is not among the `released_pins`" if is_only_late else ""
        yield entry.breaks("pin", f"it is pinned to {where}{hint}.")


def _crowded(entry: Entry, before: Entry, sheet: Sheet) -> Iterator[Violation]:
    if not sheet.is_before(entry.setup_start, before.end):
        return
    if entry.has_begun and before.has_begun:
        # Reports may overlap in the past, and things may be put into an oven one after another.
        is_over = not sheet.is_before(sheet.terms.now or 0, min(entry.end, before.end))
        if is_over or entry.machine.oven_capacity:
            return
    other = f"{before.name}, which has machine '{entry.machine.id}'"
    until = sheet.clock.describe(before.end)
    if sheet.is_before(entry.start, before.end):
        yield entry.breaks("overlap", f"it overlaps {other} until {until}.")
    else:
        yield entry.breaks("setup", f"its setup overlaps {other} until {until}.")
