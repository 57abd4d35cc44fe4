"""Which of sixteen jobs have a better place, found at the cost of trying about two.

Each lane of a vector has the heads and tails of the order without one job. Floats may round, so
this only tells which jobs are worth an exact try. It knows no setups.
"""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import kernel, step
from shoploom.solver.runtime.vectors import (
    WIDTH,
    Floats,
    aligned,
    at_most,
    larger,
    load,
    minus,
    plus,
    spread,
    store,
    times,
)


@bundle
class Screen(NamedTuple):
    """Times are in grains, and the machines include machine 0."""

    work: Floats
    """By job and machine. With no jobs, nothing is screened."""
    lags: Floats
    free_at: Floats
    present: Floats
    """A vector for each job, which is 0 in the lane that leaves it out, and else 1."""
    own_work: Floats
    """A vector for each machine, of the jobs that are left out."""
    own_lags: Floats
    head: Floats
    tails: Floats
    """By place, a vector for each machine."""


def new_screen(work: Floats, lags: Floats, free_at: Floats) -> Screen:
    jobs, row = len(work), len(free_at) * WIDTH
    own_work, own_lags, head = (aligned(row) for _ in range(3))
    tails = aligned((jobs + 1) * row).reshape(-1, row)
    present = aligned(jobs * WIDTH, 1.0)
    return Screen(work, lags, free_at, present, own_work, own_lags, head, tails)


@kernel
def improvable(screen: Screen, order: Indexes, tried: Indexes, makespan: float) -> int:
    """A bit for each of the jobs `tried`, if moving it alone would shorten the makespan."""
    machines = len(screen.free_at)
    for lane in range(len(tried)):
        screen.present[tried[lane] * WIDTH + lane] = 0.0
        for machine in range(machines):
            screen.own_work[machine * WIDTH + lane] = screen.work[tried[lane], machine]
            screen.own_lags[machine * WIDTH + lane] = screen.lags[tried[lane], machine]
    _fill_tails(screen, order)
    for machine in range(machines):
        store(screen.head, machine * WIDTH, spread(screen.free_at[machine]))
    gain = spread(0.0)
    for place in range(len(order) + 1):
        job, tail = order[min(place, len(order) - 1)], screen.tails[place]
        work, lags, present = screen.work[job], screen.lags[job], load(screen.present, job * WIDTH)
        end = own_end = spread(0.0)
        longest = load(tail, 0)
        for machine in range(1, machines):
            cell = machine * WIDTH
            free_at = load(screen.head, cell)
            own_end = larger(plus(own_end, load(screen.own_lags, cell)), free_at)
            own_end = plus(own_end, load(screen.own_work, cell))
            longest = larger(longest, plus(own_end, load(tail, cell)))
            end = larger(plus(end, times(present, spread(lags[machine]))), free_at)
            end = plus(end, times(present, spread(work[machine])))
            store(screen.head, cell, end)
        gain = larger(gain, minus(spread(makespan), longest))
    for lane in range(len(tried)):
        screen.present[tried[lane] * WIDTH + lane] = 1.0
    return int(at_most(spread(max(0.5, 1e-6 * makespan)), gain) & ((1 << len(tried)) - 1))


@step
def _fill_tails(screen: Screen, order: Indexes) -> None:
    for place in range(len(order) - 1, -1, -1):
        job, tail, later = order[place], screen.tails[place], screen.tails[place + 1]
        work, lags, present = screen.work[job], screen.lags[job], load(screen.present, job * WIDTH)
        onward = spread(0.0)
        for machine in range(len(work) - 1, -1, -1):
            length = larger(onward, load(later, machine * WIDTH))
            length = plus(length, times(present, spread(work[machine])))
            store(tail, machine * WIDTH, length)
            onward = plus(length, times(present, spread(lags[machine])))
