"""A schedule beside its problem: what the floor asks about each row."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any, Literal

from shoploom.app.exporting.wording import Row
from shoploom.domain.clock import Clock, to_units
from shoploom.schemas import iso
from shoploom.schemas.problem import Operation, Problem
from shoploom.solver.contract import ScheduleDocument

Period = tuple[float, float]
Limit = Literal["due", "deadline"]


def working_parts(start: float, end: float, breaks: Sequence[Sequence[float]]) -> Iterator[Period]:
    at = bisect_right(breaks, start, key=lambda pause: pause[1])
    while start < end:
        pause, resume = breaks[at] if at < len(breaks) else (end, end)
        if start < pause:
            yield start, min(pause, end)
        start, at = resume, at + 1


def merged(periods: Iterable[Period]) -> list[Period]:
    joined: list[Period] = []
    for start, end in sorted(periods):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


class Plan:
    def __init__(self, schedule: ScheduleDocument, problem: Problem) -> None:
        self.schedule, self.problem, self.clock = schedule, problem, Clock.of(problem)
        self.jobs = {job.id: job for job in problem.jobs}
        self.late = {job["id"]: job["tardiness"] for job in schedule["jobs"] if job["tardiness"]}
        self.missed = {row["job"]: row["by"] for row in schedule.get("missed_deadlines") or ()}
        self.breaks = {m["id"]: m.get("non_working", []) for m in schedule["machines"]}
        # Workers who are always there have no calendar, but they have skills.
        self.people = {r.id for r in problem.resources if r.calendar is not None or r.groups}
        self.rows: list[Row] = sorted(schedule["operations"], key=lambda r: (r["start"], r["end"]))
        self.loads: dict[str, list[Row]] = defaultdict(list)
        for row in self.rows:
            if row.get("batch"):
                self.loads[row["batch"]].append(row)

    def rows_by_machine(self) -> dict[str, list[Row]]:
        """Every machine's work in the order in which it is done."""
        lists: dict[str, list[Row]] = {machine["id"]: [] for machine in self.schedule["machines"]}
        for row in self.rows:
            lists.setdefault(row["machine"], []).append(row)
        return lists

    def quantity(self, row: Row) -> float | None:
        return job.quantity if (job := self.jobs.get(row["job"])) else None

    def limit(self, job: str, field: Limit) -> float | None:
        stated = getattr(self.jobs.get(job), field, None)
        return None if stated is None else to_units(self.clock.time(stated, is_due=True))

    def limit_at(self, job: str, field: Limit) -> date | None:
        """A date alone stays that date, although it lasts until the next day begins."""
        stated = getattr(self.jobs.get(job), field, None)
        if isinstance(stated, str) and not isinstance(day := iso.moment(stated), datetime):
            return day
        text = None if stated is None else self.clock.iso(self.clock.time(stated))
        return datetime.fromisoformat(text) if text else None

    def run_parts(self, row: Row) -> list[Period]:
        return [(part["start"], part["end"]) for part in row.get("segments") or [row]]

    def setup_parts(self, row: Row) -> list[Period]:
        """While the machine works and, if it takes people, while they are at it."""
        first, last = row["setup_start"], row["start"]
        if first >= last:
            return []
        manned = merged(
            (max(hold["start"], first), min(hold["end"], last))
            for hold in self.holds(row)
            if hold["id"] in self.people and hold["start"] < last
        )
        breaks = self.breaks.get(row["machine"], [])
        return [part for span in manned or [(first, last)] for part in working_parts(*span, breaks)]

    def holds(self, row: Row) -> list[Row]:
        """Those of its whole oven load."""
        sharing = self.loads[row["batch"]] if row.get("batch") else [row]
        return [hold for each in sharing for hold in each.get("resources") or ()]

    def stated_option(self, row: Row) -> int | None:
        """The row's option, where its machine alone does not tell."""
        options = getattr(self._operations.get((row["job"], row["operation"])), "options", ())
        center = self._centers.get(row.get("machine", ""))
        fitting = [o for o in options if o.machine == row.get("machine")] or [
            option for option in options if option.work_center == center
        ]
        return row.get("option") if len(fitting) > 1 else None

    def attributes(self, row: Row) -> dict[tuple[str, str], Any]:
        """The job's and the operation's, by owner and name."""
        owners = {
            "job": self.jobs.get(row["job"]),
            "operation": self._operations.get((row["job"], row.get("operation", ""))),
        }
        return {
            (kind, name): value
            for kind, owner in owners.items()
            for name, value in (getattr(owner, "attributes", None) or {}).items()
        }

    @cached_property
    def _operations(self) -> dict[tuple[str, str], Operation]:
        return {
            (job.id, name): operation
            for job in self.problem.jobs
            for name, operation in zip(job.operation_ids(), job.operations, strict=True)
        }

    @cached_property
    def _centers(self) -> dict[str, str | None]:
        return {machine.id: machine.work_center for machine in self.problem.machines}
