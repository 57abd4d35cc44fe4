"""Compiling the jobs that have work left to plan."""

import numpy as np

from shoploom.domain.model import Instance, Job
from shoploom.solver.compiled import model
from shoploom.solver.compiled.model import NEVER, NO_DUE
from shoploom.solver.compiled.reservations import Reservations
from shoploom.solver.compiled.settled import Settled
from shoploom.solver.runtime.arrays import NONE, Records, ranges, table


def job_records(
    instance: Instance,
    indexes: list[int],
    settled: Settled,
    reservations: Reservations,
    ops: Records,
    arcs: Records,
) -> tuple[Records, Records]:
    """The jobs at these indexes, and their visits. It fills what `ops` says of its jobs."""
    planned: list[Job] = [instance.jobs[index] for index in indexes]
    visits = [
        reservations.visits(index) if job.is_open else ()
        for index, job in zip(indexes, planned, strict=True)
    ]
    jobs = table(
        model.JOB,
        len(planned),
        release=[job.release for job in planned],
        due=[NO_DUE if job.due is None else job.due for job in planned],
        deadline=[NO_DUE if job.deadline is None else job.deadline for job in planned],
        weight=[job.weight for job in planned],
        earliness_weight=[0 if job.due is None else job.earliness_weight for job in planned],
        settled_until=[settled.job_ends[index] for index in indexes],
        is_open=[job.is_open for job in planned],
        site=NONE,
        **ranges(np.bincount(ops["job"], minlength=len(planned)), "op"),
        **ranges(list(map(len, visits)), "visit"),
    )
    jobs["ready_at"] = np.maximum(jobs["release"], instance.now)
    ops["ready_at"], ops["is_open"] = jobs["ready_at"][ops["job"]], jobs["is_open"][ops["job"]]
    _trace_routings(jobs, ops, arcs)
    _locate(instance, settled, jobs, indexes)
    return jobs, np.concatenate([table(model.VISIT, 0), *filter(len, visits)], dtype=model.VISIT)


def _trace_routings(jobs: Records, ops: Records, arcs: Records) -> None:
    inner = arcs[(arcs["source"] < len(ops)) & (arcs["lag"] >= 0)]
    inner = inner[ops["job"][inner["source"]] == ops["job"][inner["target"]]]
    ops["is_last"] = True
    ops["is_last"][inner["source"]] = False
    lasts = np.flatnonzero(ops["is_last"])
    jobs["first_last"] = lasts[np.searchsorted(lasts, jobs["first_op"])]
    chained = np.unique(inner["target"][inner["source"] + 1 == inner["target"]])
    links = np.bincount(ops["job"][chained], minlength=len(jobs))
    jobs["is_chain"] = links + 1 == jobs["end_op"] - jobs["first_op"]


def _locate(instance: Instance, settled: Settled, jobs: Records, indexes: list[int]) -> None:
    """An open job's work that lies ahead is among its visits instead."""
    number_of = dict(zip(indexes, range(len(indexes)), strict=True))
    for row in sorted(settled.rows.values(), key=lambda row: row.end):
        is_open = instance.jobs[row.job].is_open
        if row.job in number_of and not (is_open and row.setup_start >= instance.now):
            job = jobs[number_of[row.job]]
            job["site"] = row.machine
            job["leaves_at"] = min(NEVER, row.end + settled.operation(row).wait_after)
