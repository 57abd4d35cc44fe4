"""Schedules to go on from: the user's `start_from`, and those of a checkpoint.

A search takes only their order and machines, and times them anew. Around shared resources and
pins that can come out worse, so a valid schedule is also kept as it is.
"""

from collections.abc import Iterator
from typing import NamedTuple

from shoploom.checker import Checker
from shoploom.domain.clock import Clock, to_ticks
from shoploom.domain.lowering import lower_rows
from shoploom.domain.lowering.rows import option_position
from shoploom.domain.model import Hold, Instance, Option, Phase, Placement, family_after
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_times
from shoploom.schemas.limits import Limits
from shoploom.schemas.request import SolveRequest
from shoploom.solver.compiled.metrics import FIRST_TIE, metric_vector
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.contract import ScheduleDocument, Snapshot
from shoploom.solver.report import build_schedule
from shoploom.solver.timing.plan import Candidate, Plan

_TIMES = "setup_start", "start", "end"


class Given(NamedTuple):
    retimed: Candidate
    schedule: ScheduleDocument | None
    """None if the rows are incomplete or invalid, and so only a hint."""


def given_schedules(
    request: SolveRequest, resume: Snapshot | None, builder: PlanBuilder, checker: Checker
) -> Iterator[Given]:
    instance = builder.instance
    if request.solver.start_from:
        rows = lower_rows(request.solver.start_from, instance, Clock.of(request.problem))
        schedule = _schedule_of(request, instance, rows)
        is_valid = schedule is not None and not checker.verify(schedule)
        yield Given(builder.plan_like(rows), schedule if is_valid else None)
    for schedule in (resume.front or [resume.schedule]) if resume else []:
        yield Given(builder.plan_like(_placements(instance, schedule)), schedule)


def as_it_stands(data: ProblemData, plan: Plan, schedule: ScheduleDocument) -> Candidate:
    """The plan, with the figures of a schedule's own times."""
    late = sum(missed["by"] for missed in schedule.get("missed_deadlines") or ())
    if pins := {(pin["job"], pin["operation"]): pin for pin in schedule.get("released_pins") or ()}:
        rows = (row for row in schedule["operations"] if (row["job"], row["operation"]) in pins)
        late += sum(row["start"] - pins[row["job"], row["operation"]]["start"] for row in rows)
    metrics, goal = metric_vector(schedule["metrics"] | {"overdue": late}), data.goal
    metrics[FIRST_TIE : FIRST_TIE + len(goal.later_weights)] = goal.later_weights @ metrics
    return Candidate(plan, schedule["objective"] + goal.overdue_price * late, metrics)


def _placements(instance: Instance, schedule: ScheduleDocument) -> Iterator[Placement]:
    """Our own schedules list every operation, by job and position."""
    machines = {machine.id: index for index, machine in enumerate(instance.machines)}
    rows = iter(schedule["operations"])
    for index, job in enumerate(instance.jobs):
        for position, (operation, row) in enumerate(zip(job.operations, rows, strict=False)):
            machine = machines[row["machine"]]
            setup_start, start, end = (to_ticks(row[name]) for name in _TIMES)
            option = option_position(operation, machine, row.get("option"))
            yield Placement(index, position, machine, setup_start, start, end, option)


def _schedule_of(
    request: SolveRequest, instance: Instance, rows: list[Placement]
) -> ScheduleDocument | None:
    """None for rows that no schedule can be written of."""
    problem, count = request.problem, sum(len(job.operations) for job in instance.jobs)
    if not len(rows) == len({row[:2] for row in rows}) == count:
        return None
    reach = Clock.of(problem).duration(f"P{Limits().calendar_days}D")
    latest = reach if problem.calendars else FOREVER - 1
    if not all(row.option >= 0 and 0 <= row.start <= latest and row.end <= latest for row in rows):
        return None
    placements = list(_with_exact_times(instance, rows))
    if any(row.end >= FOREVER for row in placements):
        return None
    return build_schedule(problem, instance, placements, request.weights(), None)


def _with_exact_times(instance: Instance, rows: list[Placement]) -> Iterator[Placement]:
    """Each row's setup and end as they follow from its start. Users may leave out or round them."""
    times = working_times(instance)
    families = [machine.family for machine in instance.machines]
    for row in sorted(rows, key=lambda row: row.start):
        machine, time = instance.machines[row.machine], times[row.machine]
        option, setup = instance.jobs[row.job].operations[row.operation].options[row.option], 0
        if option.work and not machine.unlimited:
            setup = machine.setup.time(families[row.machine], option.family)
            families[row.machine] = family_after(families[row.machine], option.family)
        has_pauses = any(instance.resources[hold.resource].timeline for hold in row.holds)
        if has_pauses or machine.batch_capacity:
            # Its times hang on more than its own machine and work.
            yield row
            continue
        row = row._replace(
            setup_start=time.rewind(row.start, setup), end=time.finish(row.start, option.work)
        )
        yield row if row.holds else row._replace(holds=tuple(_named_holds(option, row)))


def _named_holds(option: Option, row: Placement) -> Iterator[Hold]:
    """What a row that lists no resources must be holding."""
    for demand in option.demands:
        start = row.setup_start if demand.during & Phase.SETUP else row.start
        end = row.end if demand.during & Phase.RUN else row.start
        if start < end:
            yield Hold(demand.members[0], demand.amount, start, end, demand.group)
