"""Makes the reported rows agree with each other: estimates give way, and facts that clash fail."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from shoploom.domain.revision.intake import Intake
from shoploom.domain.revision.model import Key, Work
from shoploom.domain.revision.past.ledger import Ledger
from shoploom.domain.revision.past.reports import Report
from shoploom.domain.revision.plant import named

Pair = tuple[Key, Key]
"""An operation, and one that comes after it."""


def confirm_predecessors(ledger: Ledger, reports: dict[Key, Report], intake: Intake) -> None:
    """An operation that has begun shows that all before it is done."""
    causes = {key: report.pointer for key, report in reports.items()}
    for key in reversed(ledger.plant.steps):
        row = ledger.rows.get(key)
        for before in ledger.plant.predecessors(key) if row and row.reported else ():
            other, report = ledger.rows.get(before), reports.get(before)
            is_running = report is not None and report.state == "running"
            if other and other.end <= ledger.now and not is_running:
                ledger.rows[before] = other._replace(done=True, reported=True)
                if key in causes:
                    causes.setdefault(before, causes[key])
                continue
            state = "is still running" if other else "has not started"
            advice = "" if report else " by the plan. If it is done, report that too"
            intake.refuse(
                causes.get(key) or causes.get(before, "/events"),
                f"{named(key)} has begun, against the routing: {named(before)} must be done "
                f"first, and {state}{advice}.",
            )


class Reconciler:
    def __init__(self, ledger: Ledger, reports: dict[Key, Report], intake: Intake) -> None:
        self.ledger, self.reports, self.intake = ledger, reports, intake
        self.rows, self.plant = ledger.rows, ledger.plant

    def run(self) -> None:
        keys = [key for key in self.plant.steps if key in self.rows and self.rows[key].reported]
        routed = [(before, key) for key in keys for before in self.plant.predecessors(key)]
        for pair in routed:
            self._start_later(*pair)
        lanes = self._lanes(keys)
        for lane in lanes.values():
            for pair in pairwise(lane):
                self._start_later(*pair)
        for pair in [*(pair for lane in lanes.values() for pair in pairwise(lane)), *routed][::-1]:
            self._end_earlier(*pair)
        for before, key in routed:
            if self._lasts_until(before) > self._began_by(key):
                self._refuse(before, key, "the routing puts the first before the second")
        for reason, lane in lanes.items():
            for pair in self._overlaps(lane):
                self._refuse(*pair, reason)

    def _lanes(self, keys: list[Key]) -> dict[str, list[Key]]:
        """What can do only one thing at a time, by the words that say so."""
        lanes: dict[str, list[Key]] = defaultdict(list)
        for row in sorted((self.rows[key] for key in keys), key=self._order):
            if row.end > row.start:
                lanes[f"machine '{row.machine}' does one at a time"].append(row.key)
            if self.plant.job(row.key).is_open:
                lanes[f"job '{row.job}' does one at a time"].append(row.key)
        return lanes

    def _order(self, row: Work) -> tuple[int, ...]:
        # Whatever is running now came last, wherever the plan had it.
        is_last = self._is_running(row.key) and not row.start_reported
        return is_last, *self.plant.time_order(row)

    def _is_running(self, key: Key) -> bool:
        return key in self.reports and self.reports[key].state == "running"

    def _began_by(self, key: Key) -> int:
        row = self.rows[key]
        return row.start if row.start_reported else row.end if row.end_reported else self.ledger.now

    def _lasts_until(self, key: Key) -> int:
        row = self.rows[key]
        if self._is_running(key):
            return self.ledger.now + 1
        return row.end if row.end_reported else row.start if row.start_reported else 0

    def _start_later(self, before: Key, key: Key) -> None:
        row, other, now = self.rows[key], self.rows[before], self.ledger.now
        free_at = other.end if other.end <= now else self._lasts_until(before)
        start = min(free_at, self._began_by(key))
        if start <= row.start:
            return
        moved, report = row._replace(setup_start=start, start=start), self.reports.get(key)
        has_end = row.end_reported or (report and (report.remaining, report.end) != (None, None))
        if not has_end:
            work = row.owed + self.plant.times[row.machine].between(row.start, row.end)
            moved = self.ledger.finishing(moved, start, work)
        if row.done:
            moved = moved._replace(end=min(moved.end, now), owed=0)
        self.ledger.put(moved._replace(end=max(moved.end, now) if not row.done else moved.end))

    def _end_earlier(self, before: Key, key: Key) -> None:
        row, limit = self.rows[before], self.rows[key].start
        if row.end <= limit or row.end_reported or self._is_running(before):
            return
        start = row.start if row.start_reported else min(row.start, limit)
        row = row._replace(setup_start=min(row.setup_start, start), start=start)
        self.ledger.put(row._replace(end=max(start, limit), done=True, owed=0))

    def _overlaps(self, lane: list[Key]) -> Iterator[Pair]:
        """The pairs that are certain to have run at the same moment."""
        spans = sorted((self._began_by(key), self._lasts_until(key), key) for key in lane)
        certain = [span for span in spans if span[0] < span[1]]
        for (_, until, before), (since, _, key) in pairwise(certain):
            if since < until:
                yield before, key

    def _refuse(self, before: Key, key: Key, reason: str) -> None:
        report = self.reports.get(key) or self.reports.get(before)
        if report is None:
            return
        at = self.plant.clock.describe
        until = "`now`" if self._is_running(before) else at(self._lasts_until(before))
        self.intake.refuse(
            report.pointer,
            f"The reports contradict each other: {named(before)} ran until {until}, and "
            f"{named(key)} had begun by {at(self._began_by(key))}, but {reason}.",
        )
