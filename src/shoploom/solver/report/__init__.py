"""From placements to the schedule that a planner reads, with the reasons for it."""

import math
from collections.abc import Iterable, Mapping

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Placement
from shoploom.gc_tuning import collector_paused
from shoploom.schemas.metrics import objective_value
from shoploom.schemas.problem import Problem
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.report import summaries
from shoploom.solver.report.causes import Causes
from shoploom.solver.report.measures import machine_loads, measure
from shoploom.solver.report.rows import operation_rows
from shoploom.solver.report.timetable import Timetable
from shoploom.solver.timing.compiler import Compiled


@collector_paused()
def build_schedule(
    problem: Problem,
    instance: Instance,
    placements: Iterable[Placement],
    weights: Mapping[str, float],
    lower_bound: float | None,
    compiled: Compiled | None = None,
) -> ScheduleDocument:
    """The instance has the problem's jobs, machines and resources, in the same positions.

    Its `past` is added to the metrics, so it must hold only work that has no placement here.
    The rows of `operations` are in the order of `sorted(placements)`.
    """
    clock, table = Clock.of(problem), Timetable(instance, placements)
    causes, loads = Causes(table, compiled), machine_loads(table)
    metrics = measure(table, loads)
    machines = summaries.machine_rows(problem, table, loads)
    resources = summaries.resource_rows(problem, table)
    return {
        **verdict(objective_value(metrics, weights), lower_bound),
        "metrics": metrics,
        "bottleneck": summaries.bottleneck(machines),
        "bottleneck_resource": summaries.bottleneck(resources),
        "time_unit": problem.time_unit,
        "start": clock.iso(0),
        "timezone": problem.timezone,
        "jobs": summaries.job_rows(problem, table, causes, clock),
        "machines": machines,
        "resources": resources,
        "operations": operation_rows(problem, table, clock, causes.critical(weights)),
        "missed_deadlines": summaries.missed_deadlines(table),
        "released_pins": summaries.released_pins(table, clock),
        "exceeded_waits": summaries.exceeded_waits(table),
    }


def verdict(objective: float, lower_bound: float | None) -> dict[str, float | bool | None]:
    """The objective is proven optimal when it meets its bound, floating-point dust aside."""
    if lower_bound is not None and math.isclose(
        objective, lower_bound, rel_tol=1e-12, abs_tol=1e-9
    ):
        lower_bound = objective
    return {"objective": objective, "lower_bound": lower_bound, "optimal": lower_bound == objective}
