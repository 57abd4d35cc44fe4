"""Breakdowns and absences: the notices are kept, and downtime is worked out from all of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.facts import Kind, Notice
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.events import MachineDown, MachineUp, ResourceDown, ResourceUp
from shoploom.schemas.problem import Downtime, ResourceDowntime

_Event = MachineDown | MachineUp | ResourceDown | ResourceUp


@dataclass
class Outage:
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


def record_notices(draft: Draft) -> None:
    events: Iterator[tuple[str, _Event]]
    events = draft.call.of_type(MachineDown, MachineUp, ResourceDown, ResourceUp)
    read = [(at, notice) for at, event in events if (notice := _read(draft, event, at))]
    known = by_owner(draft.facts.notices)
    for at, notice in sorted(read, key=lambda each: each[1].time):
        _record(draft, notice, known[notice.kind, notice.id], at)


def by_owner(notices: Iterable[Notice]) -> dict[tuple[Kind, str], list[Notice]]:
    owned: dict[tuple[Kind, str], list[Notice]] = defaultdict(list)
    for notice in notices:
        owned[notice.kind, notice.id].append(notice)
    return owned


def outages(notices: Iterable[Notice], planned: Sequence[Outage] = ()) -> list[Outage]:
    """Those that one owner's notices tell of. A notice that it is up may cut `planned` short."""
    found: list[Outage] = []
    recent: list[Outage] = []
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


def write_downtime(draft: Draft) -> dict[str, list[Outage]]:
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


def read_downtime(period: ResourceDowntime, clock: Clock) -> Outage:
    end = FOREVER if period.end is None else clock.time(period.end)
    amount = None if period.amount is None else to_ticks(period.amount)
    return Outage(clock.time(period.start), end, amount, written=period)


def _written(outage: Outage, kind: Kind) -> Downtime:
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


def _go_down(notice: Notice, recent: list[Outage]) -> list[Outage]:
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
    return [] if same else [Outage(notice.time, notice.end, notice.amount, notice.interrupted)]


def _come_back(notice: Notice, under_way: list[Outage]) -> list[Outage]:
    """Gives what stays away, where only a part is back."""
    back, staying = notice.amount, []
    for outage in under_way:
        if back is not None and back <= 0:
            break
        if back is not None and outage.amount is not None:
            if outage.amount > back:
                staying.append(Outage(notice.time, outage.end, outage.amount - back))
            back -= outage.amount
        outage.end, outage.written = notice.time, None
    return staying


def _read(draft: Draft, event: _Event, at: str) -> Notice | None:
    call, faults = draft.call, len(draft.call.faults)
    kind: Kind = "machine" if isinstance(event, MachineDown | MachineUp) else "resource"
    name = getattr(event, kind)
    if not call.knows(kind, name, getattr(draft, f"{kind}s"), f"{at}/{kind}"):
        return None
    owner, amount = f"{kind} '{name}'", None
    if isinstance(event, ResourceDown | ResourceUp):
        capacity = draft.resources[name].capacity
        if event.amount and event.amount > capacity:
            call.warn(f"{at}/amount", f"{owner} has a capacity of {capacity}; all of it counts.")
        amount = to_ticks(min(event.amount or capacity, capacity))
    if isinstance(event, MachineUp | ResourceUp):
        time = call.time(event.at, f"{at}/at", owner)
        is_partial = isinstance(event, ResourceUp) and event.amount is not None
        notice = Notice(kind, name, False, call.now if time is None else time)
        return (
            None
            if len(call.faults) > faults
            else notice._replace(amount=amount if is_partial else None)
        )
    start = call.time(event.start, f"{at}/start", owner)
    end = call.time(event.end, f"{at}/end", owner)
    if len(call.faults) > faults:
        return None
    times = call.now if start is None else start, FOREVER if end is None else end
    interrupted = event.interrupted if isinstance(event, MachineDown) else None
    return Notice(kind, name, True, *times, start is not None, amount, interrupted)


def _record(draft: Draft, notice: Notice, known: list[Notice], at: str) -> None:
    call, owner, describe = draft.call, f"{notice.kind} '{notice.id}'", draft.call.clock.describe
    before = outages(known)
    under_way = [each for each in before if each.start <= notice.time < each.end]
    sets_end = notice.is_down and not notice.has_start and bool(under_way)
    if notice.is_down and notice.end <= (under_way[0].start if sets_end else notice.time):
        if notice.has_start or all(each.end != notice.end for each in known):
            times = f"{describe(notice.end)}, must be after its start, {describe(notice.time)}"
            call.refuse(f"{at}/end", f"{owner}: the end of its outage, {times}.")
        return
    if sets_end:
        _withdraw_repair(draft, notice, known)
        if notice.kind == "resource" and (notice.amount, notice.end) == (
            under_way[0].amount,
            under_way[0].end,
        ):
            message = "is away already. To report another absence, give its `start`"
            call.warn(at, f"{owner} {message}.")
    if notice in known and (notice.has_start or outages([*known, notice]) == before):
        if (
            notice.is_down
            or known[-1] == notice
            or not under_way
            or under_way[0].start < notice.time
        ):
            return
    known.append(notice)
    after = outages(known)
    if sets_end and after == before:
        known.pop()
        return
    draft.facts.notices.append(notice)
    draft.noticed_at[notice.id] = at
    draft.has_good_news |= not notice.is_down or len(after) <= len(before)
    if not notice.is_down and after == before and any(each.start > notice.time for each in before):
        when = describe(notice.time)
        call.warn(at, f"{owner} had no breakdown at {when}, and one that began later stands.")


def _withdraw_repair(draft: Draft, notice: Notice, known: list[Notice]) -> None:
    """A new end takes the place of a repair that was announced for later."""
    later = min((each for each in known if each.time > notice.time), key=_time, default=None)
    if later and not later.is_down and later in draft.parent.facts.notices:
        known.remove(later)
        draft.facts.notices.remove(later)


def _time(notice: Notice) -> int:
    return notice.time
