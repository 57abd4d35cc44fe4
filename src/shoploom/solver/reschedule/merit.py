"""Compares plans by the open work alone, so that a long history does not slow that down."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Row
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.metrics import objective_value
from shoploom.solver.report.measures import machine_loads, measure
from shoploom.solver.report.timetable import Timetable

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
