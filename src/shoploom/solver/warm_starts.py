"""Schedules to go on from: the user's `start_from`, and those of a checkpoint.

A search takes only their order and machines, and times them anew. Around shared resources and
pins that can come out worse, so a valid schedule is also kept as it is.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from shoploom.checker import check
from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.domain.model import Instance, Placement
from shoploom.domain.resolve import resolve_rows
from shoploom.domain.rules import option_on, setup_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_times
from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.solver.compiled.metrics import metric_vector
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.contract import ScheduleDocument, Snapshot
from shoploom.solver.report import build_schedule
from shoploom.solver.timing.plan import Candidate


class Given(NamedTuple):
    retimed: Candidate
    schedule: ScheduleDocument | None
    """None if the rows are incomplete or invalid, and so only a hint."""

    def as_it_stands(self) -> Candidate:
        """The plan, with the figures of the given times."""
        if self.schedule is None:
            return self.retimed
        metrics = metric_vector(self.schedule["metrics"])
        return Candidate(self.retimed.plan, self.schedule["objective"], metrics)


def given_schedules(
    request: SolveRequest, resume: Snapshot | None, builder: PlanBuilder
) -> Iterator[Given]:
    if request.solver.start_from:
        rows = resolve_rows(request.solver.start_from, builder.instance, Clock.of(request.problem))
        yield Given(_retime(builder, rows), _schedule_if_valid(request, builder.instance, rows))
    for schedule in (resume.front or [resume.schedule]) if resume else []:
        yield Given(_retime(builder, _placements(builder.instance, schedule)), schedule)


def _retime(builder: PlanBuilder, rows: list[Placement]) -> Candidate:
    orders = [sorted(rows, key=lambda row: (row.start, row.end))]
    if len(builder.data.needs):
        # Resources are taken when the setup starts.
        orders.append(sorted(orders[0], key=lambda row: row.setup_start))
    plans = (
        builder.plan_from((row.job, row.operation, row.machine) for row in order)
        for order in orders
    )
    return min(plans, key=lambda candidate: candidate.rank)


def _placements(instance: Instance, schedule: ScheduleDocument) -> list[Placement]:
    """Our own schedules list every operation, by job and position."""
    machines = {machine.id: index for index, machine in enumerate(instance.machines)}
    places = (
        (index, position)
        for index, job in enumerate(instance.jobs)
        for position in range(len(job.operations))
    )
    return [
        Placement(
            *place,
            machines[row["machine"]],
            to_ticks(row["setup_start"]),
            to_ticks(row["start"]),
            to_ticks(row["end"]),
        )
        for place, row in zip(places, schedule["operations"], strict=True)
    ]


def _schedule_if_valid(
    request: SolveRequest, instance: Instance, rows: list[Placement]
) -> ScheduleDocument | None:
    problem = request.problem
    if len(rows) < sum(len(job.operations) for job in instance.jobs):
        return None
    reach = Clock.of(problem).duration(f"P{Limits().calendar_days}D")
    if not all(0 <= row.start <= (reach if problem.calendars else FOREVER) for row in rows):
        return None
    try:
        placements = list(_with_exact_times(instance, rows))
    except LookupError:
        return None
    if any(row.end >= FOREVER for row in placements):
        return None
    if not check(problem, [_row_of(instance, row) for row in placements]).valid:
        return None
    return build_schedule(problem, instance, placements, request.weights(), None)


def _with_exact_times(instance: Instance, rows: list[Placement]) -> Iterator[Placement]:
    """Each row's setup and end as they follow from its start. Users may leave out or round them."""
    times = working_times(instance)
    families = [machine.family for machine in instance.machines]
    for row in sorted(rows, key=lambda row: row.start):
        option = option_on(instance.jobs[row.job].operations[row.operation], row.machine)
        setup, time = 0, times[row.machine]
        if option.work:
            rule = instance.machines[row.machine].setup
            setup = setup_time(rule, families[row.machine], option.family)
            families[row.machine] = option.family
        yield row._replace(
            setup_start=time.rewind(row.start, setup), end=time.finish(row.start, option.work)
        )


def _row_of(instance: Instance, row: Placement) -> dict[str, Any]:
    job = instance.jobs[row.job]
    return {
        "job": job.id,
        "operation": job.operations[row.operation].id,
        "machine": instance.machines[row.machine].id,
        **{name: to_units(getattr(row, name)) for name in ("setup_start", "start", "end")},
    }
