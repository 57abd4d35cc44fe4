"""What machines, their calendars and pins require of a schedule."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shoploom.checker.entry import Entry
from shoploom.checker.hours import Column
from shoploom.checker.lanes import Lane
from shoploom.checker.periods import union
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Machine
from shoploom.domain.clock import to_ticks
from shoploom.schemas.schedule import Violation


def machine_violations(sheet: Sheet, lanes: list[Lane]) -> Iterator[Violation]:
    is_planned, start, end = ~sheet.has_begun, sheet.start, sheet.end
    is_orderly = (sheet.setup_start >= (sheet.terms.now or 0)) & is_judged(sheet)
    for entry in sheet.where(is_planned & ~is_orderly):
        yield from _disorder(entry, sheet)
    for entry in sheet.where(is_orderly & (sheet.work == 0) & (end - start > sheet.tolerance)):
        yield entry.breaks(*wrong_length(entry, entry.end - entry.start, sheet))
    for entry in sheet.where(is_planned & sheet.shop.is_special[sheet.task]):
        if entry.task.operation.pin:
            yield from _left_pin(entry, sheet)
    for lane in lanes:
        if not lane.machine.stated.unlimited:
            for entry, before in _overlapping(lane, sheet):
                yield from _crowded(entry, before, sheet)
        yield from _lengths(lane.machine, lane.rows[is_orderly[lane.rows]], sheet)
        if least := sheet.shop.duration(lane.machine.stated.min_segment):
            for entry in sheet.entries(lane.rows[is_orderly[lane.rows]]):
                yield from _sliver(entry, least, sheet)


def is_judged(sheet: Sheet) -> NDArray[np.bool_]:
    """Whether it makes sense to hold a row's lengths to the rules."""
    is_in_order = (sheet.setup_start <= sheet.start) & (sheet.start <= sheet.end)
    return is_in_order & (sheet.setup_start >= 0) & ~sheet.has_begun


def _overlapping(lane: Lane, sheet: Sheet) -> Iterator[tuple[Entry, Entry]]:
    """Entries that begin too soon, each with what has the machine then."""
    rows = lane.rows
    begins, ends = sheet.setup_start[rows], sheet.end[rows]
    busy_until = np.maximum.accumulate(ends)
    for before in np.flatnonzero(begins[1:] < busy_until[:-1]):
        holder = rows[busy_until.searchsorted(busy_until[before])]
        yield sheet.entry(int(rows[before + 1])), sheet.entry(int(holder))
    for piece in lane.under_way:
        crowding = (begins < piece.end) & (ends - sheet.tolerance > piece.setup_start)
        yield from ((entry, piece) for entry in sheet.entries(rows[crowding]))
    # Things may be put into an oven one after another.
    if not lane.machine.oven_capacity:
        yield from ((piece, before) for before, piece in pairwise(lane.under_way))


def _lengths(machine: Machine, rows: Column, sheet: Sheet) -> Iterator[Violation]:
    hours, start, end, work = machine.hours, sheet.start[rows], sheet.end[rows], sheet.work[rows]
    moments = np.array([sheet.setup_start[rows], start, start + 1, end - 1, end])
    at_setup, at_start, after_start, before_end, at_end = hours.before_each(moments)
    for entry in sheet.entries(rows[at_start - at_setup < sheet.setup[rows]]):
        yield from _short_setup(entry, sheet)
    is_paused = end - start > work
    is_right = (at_end - at_start == work) & (after_start > at_start) & (at_end > before_end)
    if not machine.oven_capacity:
        is_right &= ~is_paused | sheet.shop.is_pausable[sheet.task[rows]]
    else:
        is_right &= np.array([entry.is_pausable for entry in sheet.entries(rows)], bool)
    for entry in sheet.entries(rows[~is_right]):
        yield from _broken_run(entry, sheet)
    if sheet.terms.is_own and not sheet.tolerance:
        for index in rows[is_right & is_paused].tolist():
            stated = sheet.rows[index].get("segments") or ()
            parts = [(to_ticks(part["start"]), to_ticks(part["end"])) for part in stated]
            if parts != hours.periods(sheet.start.item(index), sheet.end.item(index)):
                yield sheet.entry(index).breaks("segments", "its `segments` are not when it works.")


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


def _sliver(entry: Entry, least: int, sheet: Sheet) -> Iterator[Violation]:
    parts = union(entry.working_parts())
    if len(parts) > 1 and sheet.is_before(length := parts[0][1] - parts[0][0], least):
        worked, wanted = map(sheet.clock.describe_length, (length, least))
        text = f"it pauses after {worked}, and machine '{entry.machine.id}' has a `min_segment`"
        yield entry.breaks("pause", f"{text} of {wanted}.")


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
    other = f"{before.name}, which has machine '{entry.machine.id}'"
    until = sheet.clock.describe(before.end)
    if sheet.is_before(entry.start, before.end):
        yield entry.breaks("overlap", f"it overlaps {other} until {until}.")
    else:
        yield entry.breaks("setup", f"its setup overlaps {other} until {until}.")
