"""The downtime that follows from all the notices about a machine or a resource."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.facts import Kind, Notice
from shoploom.domain.ticks import FOREVER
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
