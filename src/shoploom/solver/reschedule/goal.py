"""What a repair searches for: the revision's objective, or the early end of promised jobs."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from shoploom.domain.revision.index import Index
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.remaining import FloorState, remaining
from shoploom.domain.revision.rows import Row, ends_of
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.metrics import objective_value
from shoploom.solver.report.measures import machine_loads, measure
from shoploom.solver.report.timetable import Timetable
from shoploom.solver.reschedule.changes import change_prices
from shoploom.solver.timing.goal import ChangePrices

_PRICE_IN_A_PROMISE = 0.001
"""Of the usual one: changes only settle ties between plans that promise the same."""


class RepairGoal:
    def __init__(self, revision: Revision, floor: FloorState, first: Collection[Row]) -> None:
        """`first` is the plan that the repair starts from."""
        self.revision, self.floor = revision, floor
        self.unscheduled = {each.key for each in revision.unscheduled}
        self.incomplete = {job for job, _ in self.unscheduled}
        self.levels = [{"weighted_tardiness": 1.0}] if revision.promised else revision.levels()
        self.limits = self._latest_ends(first) if revision.promised else {}
        self._latest_job = self._latest_finished_job()
        left = self.instance()
        complete = len(floor.index.jobs) - len(self.incomplete)
        self.judge = Judge(left, self.levels, self.incomplete, complete)
        # The search takes means over the jobs that it sees; the schedule, over all complete ones.
        scale = len(left.jobs) / max(complete, 1)
        self.search_levels = [
            {name: w * scale if name in MEANS_OVER_JOBS else w for name, w in level.items()}
            for level in self.levels
        ]
        stability = revision.stability * (_PRICE_IN_A_PROMISE if revision.promised else 1)
        self.prices: ChangePrices = change_prices(left.instance, self.search_levels[0], stability)
        counts_incomplete = self.incomplete and "mean_flow_time" in self.levels[0]
        self.bounds_hold = not (revision.promised or counts_incomplete)

    def instance(self) -> Index:
        """A new one each time."""
        left = remaining(self.floor, self.unscheduled, self._latest_job)
        for job in left.instance.jobs if self.revision.promised else ():
            if job.id in self.revision.promised:
                job.due, job.deadline, job.weight = self.revision.now, None, job.weight or 1
            else:
                job.deadline, job.weight = self.limits.get(job.id), 0
        return left

    def keeps_promises(self, plan: Collection[Row]) -> bool:
        """Those made before: no other job ends after both its due date and its planned end."""
        return all(row.end <= self.limits.get(row.job, row.end) for row in plan)

    def _latest_ends(self, first: Collection[Row]) -> dict[str, int]:
        revision = self.revision
        limits = ends_of([*first, *(work.row for work in revision.history)])
        for name in [*revision.promised, *self.incomplete]:
            limits.pop(name, None)
        for name, end in limits.items():
            job, planned = self.floor.index.job(name), revision.previous_completions.get(name, end)
            dates = [date for date in (job.due, job.deadline) if date is not None]
            limits[name] = max(
                end, min([max(planned, job.due or 0), *dates[job.due is not None :]])
            )
        return limits

    def _latest_finished_job(self) -> list[str]:
        """No plan has a `max_tardiness` below that one's."""
        if not any("max_tardiness" in level for level in self.levels):
            return []
        is_open = {row.job for row in self.revision.shifted} | self.incomplete
        lateness = {
            name: end - due
            for name, end in ends_of(work.row for work in self.revision.history).items()
            if name not in is_open and (due := self.floor.index.job(name).due) is not None
        }
        return [max(lateness, key=lateness.__getitem__)] if lateness else []


MEANS_OVER_JOBS = ("mean_tardiness", "mean_flow_time")


class Merit(NamedTuple):
    """Less is better, in this order. Each differs from the schedule's own by a constant."""

    exceeded_waits: int
    overdue: int
    """Past deadlines and pins."""
    objective: float
    ties: tuple[float, ...]
    """Later objectives, and the makespan."""

    @property
    def rest(self) -> tuple[float, ...]:
        """What must also be as good as it can be, for the plan to be optimal."""
        return self.exceeded_waits, self.overdue, *self.ties[:-1]


class Judge:
    def __init__(
        self,
        left: Index,
        levels: Sequence[Mapping[str, float]],
        incomplete: Collection[str],
        complete_jobs: int,
    ) -> None:
        self._left, self._levels = left, levels
        self._incomplete = {left.jobs[name] for name in incomplete if name in left.jobs}
        self._complete_jobs = max(complete_jobs, 1)
        jobs = left.instance.jobs
        self._fixed = [each.fixed for job in jobs for each in job.operations if each.fixed]

    def merit(self, plan: Collection[Row]) -> Merit:
        instance = self._left.instance
        table = Timetable(instance, [*self._fixed, *map(self._left.placement, plan)])
        table.finished_jobs = [job for job in table.finished_jobs if job not in self._incomplete]
        metrics = measure(table, machine_loads(table))
        for name in MEANS_OVER_JOBS:
            metrics[name] *= len(table.finished_jobs) / self._complete_jobs
        first, *later = (without_noise(objective_value(metrics, level)) for level in self._levels)
        overdue = sum(map(table.past_deadline, table.finished_jobs))
        exceeded = 0
        for number, (row, operation) in enumerate(
            zip(table.placements, table.operations, strict=True)
        ):
            if operation.pin and not operation.fixed:
                overdue += row.start - operation.pin.start
            if operation.max_wait_after < FOREVER:
                exceeded += table.excess_wait(number)
        return Merit(exceeded, overdue, first, (*later, metrics["makespan"]))


def without_noise(value: float) -> float:
    return float(f"{value:.12g}")
