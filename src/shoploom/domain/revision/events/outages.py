"""Breakdowns, absences and returns: each is kept as a notice, and downtime follows from all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.facts import Kind, Notice
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.events import MachineDown, MachineUp, ResourceDown, ResourceUp
from shoploom.schemas.problem import Downtime, ResourceDowntime


@dataclass
class Stoppage:
    start: int
    end: int
    amount: int | None = None
    interrupted: str | None = None
    written: ResourceDowntime | None = None
    """As the problem states it, for planned downtime that has not been cut short."""

    def restarts(self, pausable: bool) -> bool:
        if self.interrupted:
            return self.interrupted != "resume"
        return not pausable or self.end == FOREVER


def by_owner(notices: Iterable[Notice]) -> dict[tuple[Kind, str], list[Notice]]:
    owned: dict[tuple[Kind, str], list[Notice]] = defaultdict(list)
    for notice in notices:
        owned[notice.kind, notice.id].append(notice)
    return owned


def outages(notices: Iterable[Notice], planned: Sequence[Stoppage] = ()) -> list[Stoppage]:
    """Those that one owner's notices tell of. A notice that it is up may cut `planned` short."""
    found: list[Stoppage] = []
    recent: list[Stoppage] = []
    for notice in sorted(notices, key=lambda notice: notice.time):
        recent = [outage for outage in recent if outage.end >= notice.time]
        if notice.is_down:
            new = _go_down(notice, recent)
        elif recent:
            # Of a repair and a breakdown at one moment, the repair is that of an earlier one.
            new = _come_back(
                notice, [each for each in recent if each.start < notice.time] or recent
            )
        else:
            under_way = [each for each in planned if each.start <= notice.time < each.end]
            new = _come_back(notice, under_way)
        found += new
        recent += new
    return [outage for outage in found if outage.start < outage.end]


def write_downtime(draft: Draft) -> dict[str, list[Stoppage]]:
    """Brings the problem's downtime up to date, and gives each machine's breakdowns."""
    breakdowns = {}
    for (kind, name), notices in by_owner(draft.facts.notices).items():
        owner = (draft.machines if kind == "machine" else draft.resources).get(name)
        if owner is None:
            continue
        stated = draft.facts.planned_downtime.setdefault(f"{kind}/{name}", copied(owner.downtime))
        planned = [read_downtime(period, draft.call.clock) for period in stated]
        reported = outages(notices, planned)
        periods = [_written(each, kind) for each in (*planned, *reported) if each.start < each.end]
        if kind == "machine":
            draft.machines[name] = draft.machines[name].model_copy(update={"downtime": periods})
            breakdowns[name] = reported
        else:
            draft.resources[name] = draft.resources[name].model_copy(update={"downtime": periods})
    return breakdowns


def copied(periods: Iterable[Downtime]) -> list[ResourceDowntime]:
    return [ResourceDowntime(**period.model_dump(exclude_none=True)) for period in periods]


def read_downtime(period: ResourceDowntime, clock: Clock) -> Stoppage:
    end = FOREVER if period.end is None else clock.time(period.end)
    amount = None if period.amount is None else to_ticks(period.amount)
    return Stoppage(clock.time(period.start), end, amount, written=period)


def _written(outage: Stoppage, kind: Kind) -> Downtime:
    fields = {
        "start": to_units(outage.start),
        "end": to_units(outage.end) if outage.end < FOREVER else None,
        "amount": outage.amount and to_units(outage.amount),
    }
    if outage.written:
        fields = outage.written.model_dump(exclude_none=True)
    if kind == "resource":
        return ResourceDowntime.model_validate(fields)
    return Downtime.model_validate({name: fields.get(name) for name in ("start", "end")})


def _go_down(notice: Notice, recent: list[Stoppage]) -> list[Stoppage]:
    same = [
        outage
        for outage in recent
        if outage.amount == notice.amount
        and outage.end > notice.time
        and (outage.start == notice.time or not notice.has_start)
    ]
    for outage in same:
        # A report of the start alone may arrive after the one that knew the end.
        if notice.end < FOREVER or not notice.has_start:
            outage.end = notice.end
        outage.interrupted = notice.interrupted or outage.interrupted
    return [] if same else [Stoppage(notice.time, notice.end, notice.amount, notice.interrupted)]


def _come_back(notice: Notice, under_way: list[Stoppage]) -> list[Stoppage]:
    """Gives what stays away, where only a part is back."""
    back, staying = notice.amount, []
    for outage in under_way:
        if back is not None and back <= 0:
            break
        if back is not None and outage.amount is not None:
            if outage.amount > back:
                staying.append(Stoppage(notice.time, outage.end, outage.amount - back))
            back -= outage.amount
        outage.end, outage.written = notice.time, None
    return staying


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
