"""How soon an amount of work can be done."""

from typing import Any

import numpy as np

from shoploom.solver.bounds.windows import Windows
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import Records, Ticks, record, table
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.timing.working_time import worked_by

_WORKER = record(reals="rate", indexes="first_bucket end_bucket bucket_shift", flags="always_works")
BELOW_ROUNDING = 1 - 1e-14
"""A sum in floating point, times this, is not above the true one."""


def finish(data: ProblemData, owners: Records, rates: Any, begin: int, load: float) -> int:
    """When machines or resources, working together from `begin`, have first done a load."""
    columns = {name: owners[name] for name in _WORKER.names or () if name != "rate"}
    workers = table(_WORKER, len(owners), rate=rates, **columns)
    return _finish(data, workers, int(begin), float(load) * BELOW_ROUNDING)


def one_at_a_time(windows: Windows, ops: Any, work: Ticks) -> int:
    """The makespan if these operations took so long, never ran together, and could be split."""
    by_head = np.argsort(windows.head[ops])
    head, tail = windows.head[ops][by_head], windows.tail[ops][by_head]
    return _preemptive(head, work[by_head], tail, new_heap(len(head)))


@kernel
def _finish(data: ProblemData, workers: Records, begin: int, load: float) -> int:
    low, high = begin, NEVER
    while low < high:
        middle, done = (low + high) // 2, 0.0
        for worker in workers:
            done += worker.rate * (worked_by(data, worker, middle) - worked_by(data, worker, begin))
        low, high = (middle + 1, high) if done < load else (low, middle)
    return low


@kernel
def _preemptive(head: Ticks, left: Ticks, tail: Ticks, heap: Records) -> int:
    """Jackson's preemptive schedule, for work in order of head: run what has the longest tail."""
    now = bound = size = arrived = 0
    while arrived < len(head) or size > 0:
        if size == 0:
            now = max(now, head[arrived])
        while arrived < len(head) and head[arrived] <= now:
            size = push(heap, size, -float(tail[arrived]), arrived)
            arrived += 1
        op = heap[0].item
        run = left[op] if arrived == len(head) else min(left[op], head[arrived] - now)
        now += run
        left[op] -= run
        if left[op] == 0:
            bound = max(bound, now + tail[op])
            size = pop(heap, size)
    return bound
