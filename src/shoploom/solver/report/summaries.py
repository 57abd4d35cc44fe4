"""What a schedule document says of each job, machine and resource, and of limits not kept."""

from functools import cache

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime
from shoploom.schemas.problem import Problem
from shoploom.solver.report.causes import Causes
from shoploom.solver.report.measures import Load, resource_time, resource_utilizations
from shoploom.solver.report.rows import Row, iso_texts
from shoploom.solver.report.timetable import Timetable, column


def job_rows(problem: Problem, table: Timetable, causes: Causes, clock: Clock) -> list[Row]:
    rows, late = [], {}
    dated: list[tuple[Row, str, int]] = []
    for index in table.finished_jobs:
        job, stated = table.instance.jobs[index], problem.jobs[index]
        completion, tardiness = table.completions[index], table.tardiness(index)
        row: Row = {
            "id": job.id,
            "completion": to_units(completion),
            "tardiness": to_units(tardiness),
            "earliness": to_units(table.earliness(index)),
            "release": to_units(job.release),
            "due": None if job.due is None else to_units(job.due),
            "flow_time": to_units(completion - job.release),
            "quantity": stated.quantity,
        }
        dated.append((row, "completion_at", completion))
        if job.due is not None:
            dated.append((row, "due_at", job.due))
        elif clock.origin:
            row["due_at"] = None
        if job.deadline is not None:
            row["deadline"] = to_units(job.deadline)
            dated.append((row, "deadline_at", job.deadline))
        if stated.attributes:
            row["attributes"] = stated.attributes
        if tardiness or table.past_deadline(index):
            late[index] = row
        rows.append(row)
    if clock.origin:
        texts = iso_texts(clock, column([ticks for _, _, ticks in dated]))
        for (row, name, _), text in zip(dated, texts, strict=True):
            row[name] = text
    for row, delays in zip(late.values(), causes.delays(list(late)), strict=True):
        row["delays"] = delays
    return rows


def machine_rows(problem: Problem, table: Timetable, loads: list[Load]) -> list[Row]:
    # Most machines share a calendar.
    breaks = cache(lambda time: _breaks(time, table.makespan))
    rows = []
    for stated, time, load in zip(problem.machines, table.times, loads, strict=True):
        row: Row = {
            "id": stated.id,
            "utilization": load.utilization,
            "work_center": stated.work_center,
            "processing": to_units(load.processing),
            "setup": to_units(load.setup),
            "idle": 0 if stated.unlimited else to_units(load.idle),
            "non_working": breaks(time),
        }
        if stated.unlimited:
            row["unlimited"] = True
        if stated.batch:
            row["batch_capacity"] = stated.batch.capacity
        if stated.attributes:
            row["attributes"] = stated.attributes
        rows.append(row)
    return rows


def resource_rows(problem: Problem, table: Timetable) -> list[Row]:
    shares = resource_utilizations(table)
    return [
        {
            "id": stated.id,
            "utilization": share,
            "capacity": stated.capacity,
            "non_working": _breaks(resource_time(resource), table.makespan),
        }
        for stated, resource, share in zip(
            problem.resources, table.instance.resources, shares, strict=True
        )
    ]


def bottleneck(rows: list[Row]) -> str | None:
    """The machine or resource with the least of its time to spare."""
    used = [row for row in rows if row["utilization"] and not row.get("unlimited")]
    busiest = max(
        used, key=lambda row: (row["utilization"], row.get("processing", 0)), default=None
    )
    return busiest["id"] if busiest else None


def missed_deadlines(table: Timetable) -> list[Row]:
    return [
        {"job": table.instance.jobs[job].id, "by": to_units(late)}
        for job in table.finished_jobs
        if (late := table.past_deadline(job))
    ]


def released_pins(table: Timetable, clock: Clock) -> list[Row]:
    released = []
    for row in table.pinned:
        operation, start = table.operations[row], table.placements[row].start
        has_begun = operation.fixed and start < table.instance.now
        if (pin := operation.pin) and start > pin.start and not has_begun:
            late = clock.describe_length(start - pin.start)
            released.append(
                _naming(table, row)
                | {
                    "machine": table.instance.machines[pin.machine].id,
                    "start": to_units(pin.start),
                    "reason": f"It starts {late} late, because other work leaves no earlier time.",
                }
            )
    return released


def exceeded_waits(table: Timetable) -> list[Row]:
    rows = (row for row, each in enumerate(table.operations[:-1]) if each.max_wait_after < FOREVER)
    excesses = ((row, table.excess_wait(row)) for row in rows)
    return [_naming(table, row) | {"by": to_units(excess)} for row, excess in excesses if excess]


def _naming(table: Timetable, row: int) -> Row:
    return {"job": table.instance.jobs[table.job[row]].id, "operation": table.operations[row].id}


def _breaks(time: WorkingTime, until: int) -> list[list[float]]:
    return [[to_units(start), to_units(end)] for start, end in time.breaks(0, until)]
