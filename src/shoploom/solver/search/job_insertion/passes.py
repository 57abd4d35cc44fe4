"""Building a plan from moments: forward from the releases, or backward from the due dates."""

from numba.cpython.unsafe.numbers import trailing_zeros

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import uniform
from shoploom.solver.runtime.vectors import WIDTH, at_most, larger, load, plus, spread, store
from shoploom.solver.search.job_insertion.state import Inserter

_LONG_AGO = -1e30


@step
def build_forward(data: ProblemData, inserter: Inserter, status: Record, rerouted: int) -> float:
    """Give the plan's score. The job `rerouted`, if any, takes the machines that end soonest."""
    _sort(inserter)
    _clear_holes(inserter)
    for machine in inserter.machines:
        machine.free_at = machine.first_free_at
    for job in inserter.jobs:
        job.free_at = job.release
    share = uniform(inserter.rng)
    for op in inserter.order:
        item = inserter.trial[op]
        job = inserter.jobs[item.job]
        if item.job == rerouted:
            _reroute(data, inserter, op, job.free_at)
        item.start = _occupy(inserter, status, item, job.free_at)
        item.moment = item.start + share * item.work
        job.free_at = item.start + (item.work + item.wait_after)
    score = 0.0
    for job in inserter.jobs:
        score += job.slope * max(0.0, job.free_at - job.due) + status.flow_price * job.free_at
    return score


@step
def build_backward(inserter: Inserter, status: Record) -> None:
    """Push all work as late as costs nothing, in mirrored time.

    The next forward pass then lets urgent work go first. This is the double justification of
    Valls, Ballestín and Quintanilla.
    """
    _sort(inserter)
    _clear_holes(inserter)
    for machine in inserter.machines:
        machine.free_at = _LONG_AGO
    latest = 0.0
    for job in inserter.jobs:
        latest = max(latest, 0.0 if status.flow_price else job.free_at)
    for job in inserter.jobs:
        job.free_at = -max(job.free_at, min(job.due, latest))
    share = uniform(inserter.rng)
    for position in range(len(inserter.order) - 1, -1, -1):
        item = inserter.trial[inserter.order[position]]
        job = inserter.jobs[item.job]
        start = _occupy(inserter, status, item, job.free_at + item.wait_after)
        item.moment = -start - share * item.work
        job.free_at = start + item.work


@inline
def _sort(inserter: Inserter) -> None:
    """By moment, to the nearest bucket. It is stable, so a job's steps stay in order."""
    items, ends = inserter.trial, inserter.bucket_ends
    earliest = latest = items[0].moment
    for item in items:
        earliest, latest = min(earliest, item.moment), max(latest, item.moment)
    scale = (len(ends) - 2) / (latest - earliest + 1)
    for bucket in range(len(ends)):
        ends[bucket] = 0
    for item in items:
        item.bucket = int((item.moment - earliest) * scale)
        ends[item.bucket] += 1
    count = 0
    for bucket in range(len(ends)):
        ends[bucket], count = count, count + ends[bucket]
    for op in range(len(items)):
        inserter.order[ends[items[op].bucket]] = op
        ends[items[op].bucket] += 1


@inline
def _clear_holes(inserter: Inserter) -> None:
    for machine in range(len(inserter.machines)):
        store(inserter.holes, (2 * machine + 1) * WIDTH, spread(_LONG_AGO))
        inserter.machines[machine].hole_count = 0


@inline
def _find_room(inserter: Inserter, machine: int, ready: float, work: float) -> tuple[float, int]:
    """The earliest start, and the hole that it is in, if any."""
    holes, first = inserter.holes, 2 * WIDTH * machine
    starts = larger(load(holes, first), spread(ready))
    fitting = at_most(plus(starts, spread(work)), load(holes, first + WIDTH))
    start, chosen = max(ready, inserter.machines[machine].free_at), NONE
    while fitting:
        hole = first + trailing_zeros(fitting)
        fitting &= fitting - 1
        if max(ready, holes[hole]) < start:
            start, chosen = max(ready, holes[hole]), hole
    return start, chosen


@inline
def _occupy(inserter: Inserter, status: Record, item: Record, ready: float) -> float:
    holes, machine = inserter.holes, inserter.machines[item.machine]
    start, hole = _find_room(inserter, item.machine, ready, item.work)
    if hole == NONE:
        opens, closes, machine.free_at = machine.free_at, start, start + item.work
    else:
        opens, closes, holes[hole + WIDTH] = start + item.work, holes[hole + WIDTH], start
    # The new hole replaces the oldest. It is written either way, which spares a branch.
    spare = 2 * WIDTH * item.machine + (machine.hole_count & (WIDTH - 1))
    holes[spare], holes[spare + WIDTH] = opens, closes
    machine.hole_count += closes - opens >= status.least_work
    return start


@inline
def _reroute(data: ProblemData, inserter: Inserter, op: int, ready: float) -> None:
    item, soonest = inserter.trial[op], -_LONG_AGO
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        machine, work = data.options[option].machine, inserter.option_work[option]
        # Work counts twice, since it also takes time from the other jobs.
        end = _find_room(inserter, machine, ready, work)[0] + 2 * work
        if end < soonest:
            soonest, item.option, item.machine, item.work = end, option, machine, work
