"""From placements to the schedule that a planner reads, with the reasons for it."""

import math
from collections.abc import Iterable, Mapping

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Placement
from shoploom.schemas.bulk import collector_paused
from shoploom.schemas.metrics import objective_value
from shoploom.schemas.problem import Problem
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.report.critical import critical_runs
from shoploom.solver.report.measures import Load, machine_loads, measure
from shoploom.solver.report.rows import RowWriter
from shoploom.solver.report.timetable import Timetable


@collector_paused()
def build_schedule(
    problem: Problem,
    instance: Instance,
    placements: Iterable[Placement],
    weights: Mapping[str, float],
    lower_bound: float | None,
) -> ScheduleDocument:
    """The rows of `operations` are in the order of `sorted(placements)`."""
    clock, table = Clock.of(problem), Timetable(instance, placements)
    writer, loads = RowWriter(table, clock), machine_loads(table)
    metrics = measure(table, loads)
    critical = critical_runs(table, weights)
    return {
        **verdict(objective_value(metrics, weights), lower_bound),
        "metrics": metrics,
        "bottleneck": _bottleneck(instance, loads),
        "time_unit": problem.time_unit,
        "start": clock.iso(0),
        "timezone": problem.timezone,
        "jobs": [writer.job(index) for index in table.finished_jobs()],
        "machines": [writer.machine(index, load) for index, load in enumerate(loads)],
        "operations": [writer.operation(run, run in critical) for run in table.runs],
    }


def verdict(objective: float, lower_bound: float | None) -> dict[str, float | bool | None]:
    """The objective is proven optimal when it meets its bound, floating-point dust aside."""
    if lower_bound is not None and math.isclose(
        objective, lower_bound, rel_tol=1e-12, abs_tol=1e-9
    ):
        lower_bound = objective
    return {"objective": objective, "lower_bound": lower_bound, "optimal": lower_bound == objective}


def _bottleneck(instance: Instance, loads: list[Load]) -> str | None:
    """The machine with the least of its working time to spare."""
    busiest = max(range(len(loads)), key=lambda m: (loads[m].utilization, loads[m].processing))
    return instance.machines[busiest].id if loads[busiest].utilization else None
