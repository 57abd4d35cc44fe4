"""How early each operation could start, and how much must follow it, in an empty shop."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.pairs import transport_time
from shoploom.solver.runtime.arrays import Indexes, Ticks
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.working_time import earliest_run

_MOST_ROUTES = 100
"""Past this many pairs of machines, the least transport time is taken as zero."""


class Windows(NamedTuple):
    head: Ticks
    work: Ticks
    """On the fastest machine."""
    tail: Ticks
    job_end: Ticks
    job_tail: Ticks
    """The least time from a job's start to the end of all that waits for it."""


def find_windows(data: ProblemData, order: Indexes) -> Windows:
    work = np.minimum.reduceat(data.options["work"], data.ops["first_option"])
    by_job = np.zeros(len(data.jobs), np.int64)
    windows = Windows(np.zeros_like(work), work, np.zeros_like(work), by_job, by_job.copy())
    _fill(data, np.array(list(dict.fromkeys(data.ops["job"][order].tolist())), np.int32), windows)
    return windows


@kernel
def _fill(data: ProblemData, job_order: Indexes, windows: Windows) -> None:
    for index in job_order:
        _fill_heads(data, index, windows)
    for position in range(len(job_order) - 1, -1, -1):
        _fill_tails(data, job_order[position], windows)


@inline
def _fill_heads(data: ProblemData, index: int, windows: Windows) -> None:
    job = data.jobs[index]
    ready = max(job.ready_at, job.leaves_at)
    for link in range(job.first_before, job.end_before):
        ready = max(ready, windows.job_end[data.links[link]])
    job_end, in_series, longest_wait = 0, ready, 0
    for op in range(job.first_op, job.end_op):
        operation = data.ops[op]
        windows.head[op], end = _earliest(data, op, max(ready, operation.not_before))
        job_end = max(job_end, end)
        in_series += windows.work[op] + operation.wait_after
        longest_wait = max(longest_wait, operation.wait_after)
        if not job.is_open and op + 1 < job.end_op:
            ready = end + _least_gap(data, op)
    windows.job_end[index] = max(job_end, in_series - longest_wait)


@inline
def _fill_tails(data: ProblemData, index: int, windows: Windows) -> None:
    job = data.jobs[index]
    after_job = 0
    for link in range(job.first_after, job.end_after):
        after_job = max(after_job, windows.job_tail[data.links[link]])
    tail = after_job
    for op in range(job.end_op - 1, job.first_op - 1, -1):
        if not job.is_open and op + 1 < job.end_op:
            tail += _least_gap(data, op)
        windows.tail[op] = after_job if job.is_open else tail
        tail += windows.work[op]
    windows.job_tail[index] = tail


@inline
def _earliest(data: ProblemData, op: int, ready: int) -> tuple[int, int]:
    operation = data.ops[op]
    least_start = least_end = NEVER
    for index in range(operation.first_option, operation.end_option):
        option = data.options[index]
        machine = data.machines[option.machine]
        unbroken = 0 if operation.pausable else option.work
        _, start, end = earliest_run(
            data, machine, machine.free_at, ready, 0, option.work, unbroken
        )
        least_start, least_end = min(least_start, start), min(least_end, end)
    return least_start, least_end


@inline
def _least_gap(data: ProblemData, op: int) -> int:
    """The least time between an operation and the next of its job."""
    this, following = data.ops[op], data.ops[op + 1]
    routes = (this.end_option - this.first_option) * (following.end_option - following.first_option)
    transport = 0 if routes > _MOST_ROUTES else NEVER
    for source in range(this.first_option, this.end_option if transport else 0):
        for target in range(following.first_option, following.end_option):
            sites = data.options[source].site, data.options[target].site
            transport = min(transport, transport_time(data, sites[0], sites[1]))
    return int(this.wait_after + transport)
