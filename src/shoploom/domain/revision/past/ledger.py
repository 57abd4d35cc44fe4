"""The work that has begun, while a call's events are being applied to it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from shoploom.domain.revision.model import Key, Loss, Slot, Work
from shoploom.domain.revision.outages import Outage, Outages
from shoploom.domain.revision.plant import Plant, Row
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime


@dataclass
class Ledger:
    plant: Plant
    now: int
    outages: Outages
    old_times: dict[str, WorkingTime]
    """Working time as the parent's plan knew it."""
    planned: dict[Key, Slot]
    """Every row of the parent's schedule."""
    rows: dict[Key, Work]
    lost: list[Loss]
    changed: set[Key] = field(default_factory=set)
    """Operations that did not go as the parent's schedule has it."""
    restarted: set[Key] = field(default_factory=set)

    def put(self, row: Work) -> Work:
        self.rows[row.key] = row
        if row.slot != self.planned.get(row.key):
            self.changed.add(row.key)
        return row

    def drop(self, key: Key) -> None:
        self.rows.pop(key, None)
        self.changed.add(key)

    def by_machine(self, rows: Iterable[Work]) -> dict[str, list[Work]]:
        """In order of start, without the rows that take no time."""
        lanes: dict[str, list[Work]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: (row.start, row.end)):
            if row.end > row.start:
                lanes[row.machine].append(row)
        return lanes

    def finishing(self, row: Work, since: int, work: int) -> Work:
        """The row, ending once `work` more is done from `since`."""
        time = self.plant.times[row.machine]
        end = time.finish(since, work)
        owed = work - time.between(since, max(since, time.closes_at)) if end == FOREVER else 0
        return row._replace(end=end, owed=owed)

    def retimed(self, row: Work) -> Work:
        """The row with the same work left, on its machine's working time as it is now."""
        since = max(row.start, self.outages.changed_from.get(row.machine, FOREVER))
        if since >= row.end:
            return row
        work = row.owed + self.old_times[row.machine].between(since, row.end)
        return self.finishing(row, since, work) if work else row

    def outages_within(self, machine: str, start: int, end: int) -> list[Outage]:
        """This call's breakdowns that overlap [start, end)."""
        outages = self.outages.new.get(machine, []) if start < end else []
        return [outage for outage in outages if outage.start < end and start < outage.end]

    def survives(self, row: Work, since: int) -> bool:
        """Whether the row outlasts the breakdowns from `since` on. If not, its work is lost."""
        pausable = self.plant.operation(row.key).pausable
        for outage in self.outages_within(row.machine, since, row.end):
            if not outage.resumes(pausable):
                when = self.plant.clock.describe(outage.start)
                self.lose(row, outage.start, f"Machine '{row.machine}' went down at {when}.")
                return False
        return True

    def lose(self, row: Work, until: int, reason: str) -> None:
        self.drop(row.key)
        self.restarted.add(row.key)
        self.record_loss(row, max(row.start, min(until, self.now)), reason, sets_up=True)

    def record_loss(self, row: Row, end: int, reason: str, *, sets_up: bool) -> None:
        if end > row.setup_start:
            times = row.setup_start, min(row.start, end), end
            family = self.plant.family_name(row)
            self.lost.append(Loss(*row.key, row.machine, *times, family, sets_up, reason))
