"""Why a job took as long as it did."""

from collections import defaultdict
from typing import Any

from shoploom.domain.clock import to_units
from shoploom.solver.report.timetable import Run, Timetable

_CAUSES = (
    "processing",
    "setups",
    "transport_and_waits",
    "non_working",
    "other_jobs",
    "resources",
    "pins",
    "before_start",
)


def delays(table: Timetable, job: int) -> dict[str, Any]:
    """Walks from the job's release to its completion, and gives each moment one cause."""
    account = _Account(table, job)
    account.elapse("before_start", 0)
    for other in table.instance.jobs[job].after:
        account.elapse("other_jobs", table.completions.get(other, 0))
    for run in table.by_job[job]:
        account.follow(run)
    machines = table.instance.machines
    queueing = {machines[m].id: to_units(ticks) for m, ticks in account.queueing.items() if ticks}
    spent = {cause: to_units(ticks) for cause, ticks in account.spent.items()}
    return {**spent, "queueing": queueing}


class _Account:
    def __init__(self, table: Timetable, job: int) -> None:
        self.table = table
        self.now = table.instance.jobs[job].release
        self.completion = table.completions[job]
        self.spent = dict.fromkeys(_CAUSES, 0)
        self.queueing: dict[int, int] = defaultdict(int)
        if self.completion < self.now:  # Reported times can put a job before its release.
            self.spent["before_start"] = self.completion - self.now

    def elapse(self, cause: str, until: int) -> None:
        until = min(until, self.completion)
        if until > self.now:
            self.spent[cause] += until - self.now
            self.now = until

    def follow(self, run: Run) -> None:
        if run.job_previous:
            arrival = self.table.arrival(run.job_previous, run)
            self.elapse("transport_and_waits", min(arrival, run.start))
        if self.now < run.setup_start:
            self._wait(run)
        self._book("setups", run, run.start)
        self._book("processing", run, run.end)

    def _wait(self, run: Run) -> None:
        if run.machine_previous:
            busy_until = min(run.machine_previous.end, run.setup_start)
            self.queueing[run.machine] += self._work(run, busy_until)
        if run.operation.pin:
            self._book("pins", run, run.setup_start)
            return
        for holder in self.table.resource_previous(run):
            self._book("resources", run, holder.end)
        if run.operation.pausable or self.table.times[run.machine].always_works:
            self.queueing[run.machine] += self._work(run, run.setup_start)
        else:  # What was left of the stretch was too short for it.
            self.elapse("non_working", run.setup_start)

    def _book(self, cause: str, run: Run, until: int) -> None:
        self.spent[cause] += self._work(run, until)

    def _work(self, run: Run, until: int) -> int:
        """Moves on to `until`, books the machine's breaks, and returns the working time."""
        if until <= self.now:
            return 0
        worked = self.table.times[run.machine].between(self.now, until)
        self.spent["non_working"] += until - self.now - worked
        self.now = until
        return worked
