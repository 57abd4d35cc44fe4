"""Breakdowns, absences and returns are checked each by itself, and kept as notices."""

from collections.abc import Iterator

from shoploom.domain.clock import to_ticks
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.outages import by_owner, outages
from shoploom.domain.revision.facts import Kind, Notice
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.events import MachineDown, MachineUp, ResourceDown, ResourceUp

_Event = MachineDown | MachineUp | ResourceDown | ResourceUp


def record_notices(draft: Draft) -> None:
    events: Iterator[tuple[str, _Event]]
    events = draft.call.of_type(MachineDown, MachineUp, ResourceDown, ResourceUp)
    read = [(at, notice) for at, event in events if (notice := _read(draft, event, at))]
    known = by_owner(draft.facts.notices)
    for at, notice in sorted(read, key=lambda each: each[1].time):
        own = known[notice.kind, notice.id]
        if (_take_down if notice.is_down else _take_up)(draft, notice, own, at):
            own.append(notice)
            draft.facts.notices.append(notice)
            draft.noticed_at[notice.id] = at


def _read(draft: Draft, event: _Event, at: str) -> Notice | None:
    call, faults = draft.call, len(draft.call.faults)
    kind: Kind = "machine" if isinstance(event, MachineDown | MachineUp) else "resource"
    name = getattr(event, kind)
    if not call.knows(kind, name, getattr(draft, f"{kind}s"), f"{at}/{kind}"):
        return None
    owner, amount = f"{kind} '{name}'", _amount(draft, event, at)
    if isinstance(event, MachineUp | ResourceUp):
        time = call.time(event.at, f"{at}/at", owner)
        notice = Notice(kind, name, False, call.now if time is None else time, amount=amount)
    else:
        start = call.time(event.start, f"{at}/start", owner)
        end = call.time(event.end, f"{at}/end", owner)
        times = call.now if start is None else start, FOREVER if end is None else end
        interrupted = event.interrupted if isinstance(event, MachineDown) else None
        notice = Notice(kind, name, True, *times, start is not None, amount, interrupted)
    return None if len(call.faults) > faults else notice


def _amount(draft: Draft, event: _Event, at: str) -> int | None:
    if isinstance(event, MachineDown | MachineUp):
        return None
    capacity = draft.resources[event.resource].capacity
    if event.amount is None:
        return to_ticks(capacity) if isinstance(event, ResourceDown) else None
    if event.amount > capacity:
        message = f"Resource '{event.resource}' has a capacity of {capacity:g}; all of it counts."
        draft.call.warn(f"{at}/amount", message)
    return to_ticks(min(event.amount, capacity))


def _take_down(draft: Draft, notice: Notice, known: list[Notice], at: str) -> bool:
    """Whether it is news."""
    call, owner, before = draft.call, f"{notice.kind} '{notice.id}'", outages(known)
    under_way = [each.start for each in before if each.start <= notice.time < each.end]
    sets_end = not notice.has_start and bool(under_way)
    if notice.end <= (start := under_way[0] if sets_end else notice.time):
        if notice.has_start or all(each.end != notice.end for each in known):
            end, since = call.clock.describe(notice.end), call.clock.describe(start)
            message = f"{owner}: the end of its outage, {end}, must be after its start, {since}."
            call.refuse(f"{at}/end", message)
        return False
    if sets_end:
        _withdraw_repair(draft, notice, known)
    after = outages([*known, notice])
    if notice.has_start and notice in known:
        if after != before:
            advice = "To set that end once more, leave out `start`"
            call.warn(at, f"{owner}: a later report has changed this one's end. {advice}.")
        return False
    if sets_end and after == outages(known):
        if notice.kind == "resource":
            call.warn(at, f"{owner} is away already. To report another absence, give its `start`.")
        return False
    draft.has_good_news |= len(after) <= len(before)
    return True


def _take_up(draft: Draft, notice: Notice, known: list[Notice], at: str) -> bool:
    """One that ends nothing is kept too, as the notice of the breakdown may still come."""
    before = outages(known)
    is_idle = outages([*known, notice]) == before
    # Only a breakdown that began at that very moment, and was told since, calls for a repeat.
    if notice in known and all(each.start != notice.time for each in before):
        return False
    if notice in known and (is_idle or any(each.end == notice.time for each in before)):
        return False
    if is_idle and any(each.start > notice.time for each in before):
        when = draft.call.clock.describe(notice.time)
        message = f"had no breakdown at {when}, and one that began later stands"
        draft.call.warn(at, f"{notice.kind} '{notice.id}' {message}.")
    draft.has_good_news = True
    return True


def _withdraw_repair(draft: Draft, notice: Notice, known: list[Notice]) -> None:
    """A new end takes the place of a repair that was announced for later."""
    later = min((at for at in known if at.time > notice.time), key=lambda at: at.time, default=None)
    if later and not later.is_down and later in draft.parent.facts.notices:
        known.remove(later)
        draft.facts.notices.remove(later)
