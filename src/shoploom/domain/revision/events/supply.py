"""Overtime and deliveries."""

from shoploom.domain.clock import to_units
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.facts import Overtime
from shoploom.schemas import problem as given
from shoploom.schemas.base import LONGEST_TEXT
from shoploom.schemas.events import DeliveryChanged, OvertimeAdded


def apply_supply_events(draft: Draft) -> None:
    for at, added in draft.call.of_type(OvertimeAdded):
        overtime = _read_overtime(draft, added, at)
        if overtime and overtime not in draft.facts.overtime:
            draft.facts.overtime.append(overtime)
            add_overtime(draft, overtime)
            draft.has_good_news = True
    for at, changed in draft.call.of_type(DeliveryChanged):
        if draft.call.knows("material", changed.material, draft.materials, f"{at}/material"):
            _change_deliveries(draft, changed, at)


def add_overtime(draft: Draft, overtime: Overtime) -> None:
    name = overtime.id if overtime.kind == "calendar" else _own_calendar(draft, overtime)
    copies = [copy for copy, original in draft.facts.calendar_copies.items() if original == name]
    period = given.Overtime(start=to_units(overtime.start), end=to_units(overtime.end))
    for each in (name, *copies):
        if each is not None and (calendar := draft.calendars.get(each)):
            periods = [*calendar.overtime, period]
            draft.calendars[each] = calendar.model_copy(update={"overtime": periods})


def _own_calendar(draft: Draft, overtime: Overtime) -> str | None:
    """A machine or a person gets a copy of its calendar, which others may share."""
    owner = (draft.machines if overtime.kind == "machine" else draft.resources).get(overtime.id)
    if owner is None or owner.calendar is None:
        return None
    if owner.calendar in draft.facts.calendar_copies:
        return owner.calendar
    name = f"{owner.calendar} ({overtime.kind} {owner.id})"[: LONGEST_TEXT - 100]
    while name in draft.calendars:
        name += "+"
    draft.calendars[name] = draft.calendars[owner.calendar].model_copy(update={"id": name})
    draft.facts.calendar_copies[name] = owner.calendar
    getattr(draft, f"{overtime.kind}s")[owner.id] = owner.model_copy(update={"calendar": name})
    return name


def _read_overtime(draft: Draft, event: OvertimeAdded, at: str) -> Overtime | None:
    call = draft.call
    named = [
        Overtime(kind, name, 0, 0)
        for kind in ("machine", "resource", "calendar")
        if (name := getattr(event, kind))
    ]
    if len(named) != 1:
        call.refuse(at, "Overtime names one of `machine`, `resource` and `calendar`.")
        return None
    kind, name = named[0][:2]
    known, owner = getattr(draft, f"{kind}s"), f"{kind} '{name}'"
    if not call.knows(kind, name, known, f"{at}/{kind}"):
        return None
    start, end = (call.time(getattr(event, f), f"{at}/{f}", owner) for f in ("start", "end"))
    if start is None or end is None:
        return None
    if end <= start:
        times = f"{event.end}, must be after its start, {event.start}"
        call.refuse(f"{at}/end", f"{owner}: the end of its overtime, {times}.")
        return None
    if kind != "calendar" and known[name].calendar is None:
        call.warn(at, f"{owner} has no calendar and always works, so overtime adds nothing.")
        return None
    return named[0]._replace(start=start, end=end)


def _change_deliveries(draft: Draft, event: DeliveryChanged, at: str) -> None:
    call, material = draft.call, draft.materials[event.material]
    owner = f"material '{material.id}'"
    kept = [row for row in material.deliveries if call.clock.time(row.at) < call.now]
    arrived = [(call.clock.time(row.at), row.quantity) for row in kept]
    for index, row in enumerate(event.deliveries):
        time = call.time(row.at, f"{at}/deliveries/{index}/at", owner)
        if time is None or (time, row.quantity) in arrived:
            continue
        if time < call.now:
            message = f"{owner}: this delivery is before `now`, so it is added to those that came."
            call.warn(f"{at}/deliveries/{index}", message)
        kept.append(row)
    if kept != material.deliveries:
        draft.materials[material.id] = material.model_copy(update={"deliveries": kept})
        draft.has_good_news = True
