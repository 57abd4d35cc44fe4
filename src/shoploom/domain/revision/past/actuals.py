"""Turns reports into rows. A time that a report leaves out is estimated."""

from shoploom.domain.revision.intake import Intake
from shoploom.domain.revision.model import Key, Work
from shoploom.domain.revision.past.ledger import Ledger
from shoploom.domain.revision.past.reports import Report
from shoploom.domain.revision.plant import named


def enter_reports(ledger: Ledger, reports: dict[Key, Report], intake: Intake) -> None:
    actuals = _Actuals(ledger, intake)
    for key in sorted(reports, key=ledger.plant.rank.__getitem__):
        actuals.enter(key, reports[key])
    # Work that is reported after all was not lost.
    ledger.lost = [
        loss
        for loss in ledger.lost
        if (key := (loss.job, loss.operation)) not in reports
        or (row := ledger.rows.get(key)) is None
        or loss.end <= row.start
    ]


class _Actuals:
    def __init__(self, ledger: Ledger, intake: Intake) -> None:
        self.ledger, self.intake = ledger, intake
        self.plant, self.now = ledger.plant, ledger.now
        self.lanes = ledger.by_machine(ledger.rows.values())

    def enter(self, key: Key, report: Report) -> None:
        if report.state == "not_started":
            self.ledger.drop(key)
            return
        machine = report.machine or self._usual_machine(key)
        if machine is None:
            message = f"{named(key)} was not planned, so the report must name its `machine`."
            self.intake.refuse(report.pointer, message)
            return
        known = self._still_true(self.ledger.rows.get(key), machine, report)
        start = known.start if known else self.now if report.start is None else report.start
        row = (known or Work(*key, machine, start, start, start))._replace(
            reported=True,
            start_reported=report.start is not None or bool(known and known.start_reported),
        )
        if report.state == "done":
            self.ledger.put(self._done(row, report, is_known=known is not None))
        elif self._can_be_running(row, report):
            self.ledger.put(self._running(row, report, is_known=known is not None))

    def _usual_machine(self, key: Key) -> str | None:
        if slot := self.ledger.planned.get(key):
            return slot.machine
        options = self.plant.operation(key).options
        return self.plant.instance.machines[options[0].machine].id if len(options) == 1 else None

    def _still_true(self, row: Work | None, machine: str, report: Report) -> Work | None:
        """The row as it was taken to be, if the report agrees with its machine and start."""
        if row is None or row.machine != machine or report.start not in (None, row.start):
            return None
        if report.end is None or report.end >= row.start:
            return row
        if row.start_reported:
            end, start = (self.plant.clock.describe(time) for time in (report.end, row.start))
            message = f"{named(row.key)}: its end, {end}, is before its reported start, {start}."
            self.intake.refuse(f"{report.pointer}/end", message)
        return None

    def _done(self, row: Work, report: Report, *, is_known: bool) -> Work:
        time, work = self.plant.times[row.machine], self.plant.option(row).work
        end = report.end
        if end is None:
            end = min(self.now, row.end if is_known else time.finish(row.start, work))
        if not is_known and report.start is None:
            start = max(0, time.rewind(end, work), self._free_from(row, end))
            row = row._replace(setup_start=start, start=start)
        is_firm = report.end is not None or row.end_reported
        return row._replace(end=end, done=True, end_reported=is_firm, owed=0)

    def _free_from(self, row: Work, end: int) -> int:
        """A guessed start must not push other work out of the past."""
        keys = [(row.job, operation.id) for operation in self.plant.job(row.key).operations]
        keys += [*self.plant.predecessors(row.key), *(each.key for each in self.lanes[row.machine])]
        others = (self.ledger.rows.get(key) for key in keys if key != row.key)
        return max((min(each.end, end) for each in others if each and each.start < end), default=0)

    def _can_be_running(self, row: Work, report: Report) -> bool:
        time, at = self.plant.times[row.machine], self.plant.clock.describe
        for outage in self.ledger.outages.new.get(row.machine, []):
            if report.start is not None and outage.start < report.start <= self.now < outage.end:
                reason = f"machine '{row.machine}' has been down since {at(outage.start)}"
                message = f"{named(row.key)} cannot have started at {at(report.start)}: {reason}."
                self.intake.refuse(f"{report.pointer}/start", message)
                return False
        share = time.plan.share if time.plan and time.plan.share else 1
        if (report.remaining or 0) > (self.intake.furthest - self.now) * share:
            message = f"{named(row.key)}: the remaining work is too long for a plan to hold."
            self.intake.refuse(f"{report.pointer}/remaining", message)
            return False
        return True

    def _running(self, row: Work, report: Report, *, is_known: bool) -> Work:
        ledger, row = self.ledger, row._replace(done=False, end_reported=False)
        if report.remaining is not None:
            return ledger.finishing(row, self.now, report.remaining)
        if report.end is not None:
            if not ledger.outages_within(row.machine, self.now, report.end):
                return row._replace(end=report.end, owed=0)
            remaining = ledger.old_times[row.machine].between(self.now, report.end)
            return ledger.finishing(row, self.now, remaining)
        if is_known:
            row = ledger.retimed(row)
        else:
            row = ledger.finishing(row, row.start, self.plant.option(row).work)
        return row._replace(end=max(row.end, self.now))
