"""The best idle time for a given sequence on one machine, where ending early has a price.

The least price of the first jobs, as a function of how far the last of them may be put off, is
convex and piecewise linear. Its corners are kept in a heap (Garey, Tarjan and Wilfong 1988).
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import WEIGHTED_EARLINESS
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.constraints.calendars import earliest_run, setup_start_for, worked_by
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Record, Records, Ticks, record
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.prices import Prices

RUN = record(ticks="end span least_idle best_idle", reals="price", indexes="job")
"""`span` is the setup and the work, and `price` theirs. Idle time is a running sum."""


@bundle
class Sequence(NamedTuple):
    """The last operations of some jobs, as one machine does them."""

    runs: Records
    corners: Records
    bends: Reals
    """By how much the slope changes at a corner: two a run, for its due date and its deadline."""


def new_sequence(size: int) -> Sequence:
    return Sequence(np.zeros(size, RUN), new_heap(2 * size), np.zeros(2 * size))


@inline
def slopes_around_due(prices: Prices, job: Record) -> tuple[float, float]:
    """The price of ending a tick later, before the due date and after it."""
    late = prices.tardiness + prices.weighted_tardiness * job.weight
    return prices.flow - prices.earliness * job.earliness_weight, prices.flow + late


@step
def postpone(data: ProblemData, prices: Prices, sequence: Sequence, lane: int, count: int) -> None:
    """Move the ends of the first `count` runs from their earliest times to their best ones.

    It is exact for earliness, tardiness, flow time and deadlines on a machine that always works.
    """
    machine, corners, bends = data.machines[lane], sequence.corners, sequence.bends
    size = busy = 0
    for index in range(count):
        run = sequence.runs[index]
        job = data.jobs[run.job]
        if run.end >= NEVER:
            return
        busy += run.span
        early, late = slopes_around_due(prices, job)
        rise = early + prices.makespan * (index == count - 1)
        for corner in range(2 * index, 2 * index + 2):
            date, bend = (job.deadline, prices.overdue) if corner % 2 else (job.due, late - early)
            if date < NEVER:
                bends[corner], rise = bend, rise + bend
                size = push(corners, size, float(busy - worked_by(data, machine, date)), corner)
        while size and bends[corners[0].item] <= rise:
            rise -= bends[corners[0].item]
            size = pop(corners, size)
        run.least_idle = run.best_idle = worked_by(data, machine, run.end) - busy
        if size:
            bends[corners[0].item] -= rise
            run.best_idle = max(run.least_idle, int(-corners[0].key))
    idle = NEVER
    for index in range(count - 1, -1, -1):
        run = sequence.runs[index]
        idle = min(idle, run.best_idle)
        if idle > run.least_idle:
            run.end = earliest_run(data, machine, run.end, run.end, 0, idle - run.least_idle, 0)[2]


def delays_for(data: ProblemData, choice: Indexes, ends: Ticks) -> Ticks:
    """A plan's delays, so that jobs end at these times. None, unless earliness has a price."""
    delays = np.zeros(len(data.ops) if data.goal.weights[WEIGHTED_EARLINESS] else 0, np.int64)
    if len(delays):
        _delay_last_operations(data, choice, ends, delays)
    return delays


@kernel
def _delay_last_operations(data: ProblemData, choice: Indexes, ends: Ticks, delays: Ticks) -> None:
    for job in range(len(ends)):
        op = data.jobs[job].end_op - 1
        if choice[op] != NONE and ends[job] < NEVER:
            option = data.options[choice[op]]
            machine = data.machines[option.machine]
            delays[op] = max(0, setup_start_for(data, machine, ends[job], option.work))
