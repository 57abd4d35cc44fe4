"""A priority rule with free parameters, and one thread's buffers for dispatching by it."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import Frontier, new_frontier
from shoploom.solver.runtime.arrays import Reals, Records, ranges, record, table
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import new_heap
from shoploom.solver.timing.plan import Plan, new_plan
from shoploom.solver.timing.state import Timing, new_timing

TASK = record(ticks="latest_start", reals="merit")
"""What the rule knows of an operation: its worth, as a logarithm, and when it becomes urgent."""

OFFER = record(ticks="ready_at", reals="handicap", indexes="op")
"""An option in its machine's queue. The handicap is for being slower or costlier than others."""

QUEUE = record(ticks="wakes_at", indexes="first_cell end_cell size")

MOST_WEIGHED = 48
"""Of a longer queue only the top of the heap is weighed, which keeps a pass linear."""

RULE = record(
    ticks="look_ahead", reals="per_slack per_setup per_setup_cost per_wait per_idle per_lateness"
)
"""What each tick, or unit of cost, takes off an option's merit. An operation is offered to its
machines `look_ahead` before it is ready."""


@bundle
class Dispatcher(NamedTuple):
    timing: Timing
    plan: Plan
    frontier: Frontier
    rule: Records
    tasks: Records
    offers: Records
    queues: Records
    cells: Records
    """Each machine's queue, a heap of options by their merit when they came."""
    events: Records
    """A heap of operations that arrive and, numbered after them, machines that wake."""
    weighed: Reals
    """The values of the options at the top of a queue."""
    metrics: Reals


def new_dispatcher(data: ProblemData) -> Dispatcher:
    counts = data.ops["end_option"] - data.ops["first_option"]
    room = np.bincount(data.options["machine"], minlength=len(data.machines)) + 1
    return Dispatcher(
        timing=new_timing(data),
        plan=new_plan(data),
        frontier=new_frontier(data),
        rule=np.zeros(2, RULE),
        tasks=np.zeros(len(data.ops), TASK),
        offers=table(OFFER, len(data.options), op=np.repeat(np.arange(len(counts)), counts)),
        queues=table(QUEUE, len(room), **ranges(room, "cell")),
        cells=new_heap(int(room.sum())),
        events=new_heap(len(data.ops) + len(data.options) + len(data.machines)),
        weighed=np.zeros(MOST_WEIGHED),
        metrics=np.zeros(METRIC_COUNT),
    )
