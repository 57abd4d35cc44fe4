"""Choices of machines that might give a new point of makespan against cost.

The choice alone settles the cost, and bounds the makespan. Some points need one exact choice and a
schedule with no slack at all, which a walk that also changes machines seldom holds still for.
"""

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN, METRIC_COUNT, TOTAL_COST, UNITS_PER_TICK
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.options import has_choice, other_option
from shoploom.solver.runtime.arrays import Indexes, Reals, Records, record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below
from shoploom.solver.search.pareto.archive import Archive, is_covered

_LOAD = record(ticks="head work tail")
_MOST_OPERATIONS = 100
_MOST_CHANGES = 6
_TRIES = 1000


def has_leads(data: ProblemData, archive: Archive) -> bool:
    return set(archive.axes) == {MAKESPAN, TOTAL_COST} and len(data.ops) <= _MOST_OPERATIONS


def find_lead(data: ProblemData, archive: Archive, near: Indexes, rng: Rng) -> Indexes | None:
    """A choice a few changes from `near`, whose best case no point of the archive covers."""
    choice, loads = near.copy(), np.zeros(len(data.machines), _LOAD)
    hope = np.zeros(METRIC_COUNT)
    is_found = _search(data, archive.points, archive.axes, near, choice, loads, hope, rng)
    return choice if is_found else None


def held_to(data: ProblemData, choice: Indexes) -> ProblemData:
    ops = data.ops.copy()
    ops["first_option"], ops["end_option"] = choice, choice + 1
    return data._replace(ops=ops)


@kernel
def _search(
    data: ProblemData,
    points: Reals,
    axes: Indexes,
    near: Indexes,
    choice: Indexes,
    loads: Records,
    hope: Reals,
    rng: Rng,
) -> bool:
    for _ in range(_TRIES):
        for op in range(len(choice)):
            choice[op] = near[op]
        for _ in range(1 + below(rng, _MOST_CHANGES)):
            op = below(rng, len(choice))
            if has_choice(data, op):
                choice[op] = other_option(data, rng, op, choice[op])
        hope[MAKESPAN] = _least_makespan(data, choice, loads) * UNITS_PER_TICK
        hope[TOTAL_COST] = data.goal.settled[TOTAL_COST]
        for option in choice:
            hope[TOTAL_COST] += data.options[option].cost
        if not is_covered(points, axes, hope):
            return True
    return False


@inline
def _least_makespan(data: ProblemData, choice: Indexes, loads: Records) -> int:
    for load in loads:
        load.head, load.work, load.tail = NEVER, 0, NEVER
    bound = 0
    for job in data.jobs:
        length = done = 0
        for option in choice[job.first_op : job.end_op]:
            length += data.options[option].work
        bound = max(bound, job.ready_at + length)
        for option in choice[job.first_op : job.end_op]:
            work, load = data.options[option].work, loads[data.options[option].machine]
            load.head = min(load.head, job.ready_at + (0 if job.is_open else done))
            done += work
            load.work += work
            load.tail = min(load.tail, 0 if job.is_open else length - done)
    for load in loads:
        bound = max(bound, load.head + load.work + load.tail if load.work else 0)
    return bound
