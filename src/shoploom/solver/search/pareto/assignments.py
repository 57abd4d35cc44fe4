"""Choices of options that might give a new point of a front.

The choice alone settles the cost, and bounds the other metrics. Some points need one exact choice
and a schedule with no slack at all, which a walk that also changes options seldom holds still for.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled import metrics
from shoploom.solver.compiled.metrics import METRIC_COUNT, UNITS_PER_TICK
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.options import has_choice, other_option
from shoploom.solver.runtime.arrays import Indexes, Reals, Records, record
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below
from shoploom.solver.search.pareto.archive import Archive, is_covered
from shoploom.solver.timing.plan import Plan

_LOAD = record(ticks="head work tail")
_MOST_CHANGES = 6
_MOST_LOOKS = 50_000


@bundle
class _Sketch(NamedTuple):
    plan: Plan
    ops: Records
    machines: Records
    hope: Reals
    """For each metric, the best that the plan's choice allows."""


def promising_plan(data: ProblemData, archive: Archive, near: Plan, rng: Rng) -> Plan | None:
    """One with a few other options than `near`, whose best case no point of the archive covers."""
    loads = (np.zeros(len(rows), _LOAD) for rows in (data.ops, data.machines))
    sketch = _Sketch(near.copy(), next(loads), next(loads), np.zeros(METRIC_COUNT))
    is_found = _search(data, archive.points, archive.axes, near.choice, sketch, rng)
    return sketch.plan if is_found else None


def held_to(data: ProblemData, choice: Indexes) -> ProblemData:
    ops = data.ops.copy()
    ops["first_option"], ops["end_option"] = choice, choice + 1
    return data._replace(ops=ops)


@kernel
def _search(
    data: ProblemData, points: Reals, axes: Indexes, near: Indexes, sketch: _Sketch, rng: Rng
) -> bool:
    choice = sketch.plan.choice
    for _ in range(1 + _MOST_LOOKS // len(choice)):
        for op in range(len(choice)):
            choice[op] = near[op]
        for _ in range(1 + below(rng, _MOST_CHANGES)):
            op = below(rng, len(choice))
            if has_choice(data, op):
                choice[op] = other_option(data, rng, op, choice[op])
        _trace_paths(data, sketch)
        _add_up(data, sketch)
        if not is_covered(points, axes, sketch.hope):
            return True
    return False


@inline
def _trace_paths(data: ProblemData, sketch: _Sketch) -> None:
    """Each operation's head and tail in an empty shop. It only guides, so overlap is left out."""
    ops, order = sketch.ops, sketch.plan.order
    for op in order:
        own = ops[op]
        own.head, own.work, own.tail = (
            data.ops[op].ready_at,
            data.options[sketch.plan.choice[op]].work,
            0,
        )
        for arc in data.arcs[data.ops[op].first_arc : data.ops[op].end_arc]:
            if arc.source < len(ops) and arc.transfer_share == 1:
                own.head = max(own.head, ops[arc.source].head + ops[arc.source].work + arc.lag)
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        for arc in data.arcs[data.ops[op].first_arc : data.ops[op].end_arc]:
            if arc.source < len(ops) and arc.transfer_share == 1:
                ops[arc.source].tail = max(
                    ops[arc.source].tail, arc.lag + ops[op].work + ops[op].tail
                )


@inline
def _add_up(data: ProblemData, sketch: _Sketch) -> None:
    hope, goal = sketch.hope, data.goal
    for metric in range(len(hope)):
        hope[metric] = 0.0
    for load in sketch.machines:
        load.head, load.work, load.tail = NEVER, 0, NEVER
    makespan, hope[metrics.TOTAL_COST] = 0, goal.settled[metrics.TOTAL_COST]
    for op in range(len(data.ops)):
        own, option = sketch.ops[op], data.options[sketch.plan.choice[op]]
        load = sketch.machines[option.machine]
        load.head, load.tail = min(load.head, own.head), min(load.tail, own.tail)
        load.work += own.work * (data.machines[option.machine].batch_capacity == 0)
        makespan = max(makespan, own.head + own.work + own.tail)
        hope[metrics.TOTAL_COST] += option.cost
    for load in sketch.machines:
        makespan = max(makespan, load.head + load.work + load.tail if load.work else 0)
    hope[metrics.MAKESPAN] = makespan * UNITS_PER_TICK
    for job in data.jobs:
        last = sketch.ops[job.end_op - 1]
        tardiness = max(0, last.head + last.work - job.due) * UNITS_PER_TICK
        hope[metrics.MEAN_FLOW_TIME] += (
            (last.head + last.work - job.release) * UNITS_PER_TICK / goal.job_count
        )
        hope[metrics.MEAN_TARDINESS] += tardiness / goal.job_count
        hope[metrics.WEIGHTED_TARDINESS] += tardiness * job.weight
        hope[metrics.MAX_TARDINESS] = max(hope[metrics.MAX_TARDINESS], tardiness)
        hope[metrics.TARDY_JOBS] += tardiness > 0
