"""One thread's buffers for decoding, and which operations precedence lets go next."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.dispatching.progress import predecessors_done_at
from shoploom.solver.construct.serial import Frontier, reset_frontier
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import new_heap
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing.plan import Plan, new_plan
from shoploom.solver.timing.state import Timing, job_lane, new_timing


@bundle
class Workspace(NamedTuple):
    timing: Timing
    plan: Plan
    metrics: Reals
    frontier: Frontier
    available: Indexes
    """The operations that the last placement made available."""
    rank: Reals
    """For each operation; the decoder says what it means."""
    scratch: Indexes
    """A cell for each option, and so for each operation or job."""


def new_workspace(data: ProblemData) -> Workspace:
    count = len(data.ops)
    return Workspace(
        timing=new_timing(data),
        plan=new_plan(data),
        metrics=np.zeros(METRIC_COUNT),
        # Where machine orders can deadlock, an operation may be queued twice.
        frontier=Frontier(new_heap(2 * count), np.zeros(count, np.int32)),
        available=np.zeros(count, np.int32),
        rank=np.zeros(count),
        scratch=np.zeros(len(data.options), np.int32),
    )


@inline
def available_at_first(data: ProblemData, workspace: Workspace) -> int:
    """Start over. Lists in `available` the operations that wait for no other, and counts them."""
    reset_frontier(data, workspace.frontier)
    count = 0
    for op in range(len(data.ops)):
        if workspace.frontier.waiting_for[op] == 0:
            workspace.available[count] = op
            count += 1
    return count


@inline
def available_after(data: ProblemData, workspace: Workspace, op: int) -> int:
    """Lists in `available` the operations that were waiting only for `op`, and counts them."""
    waiting_for, count = workspace.frontier.waiting_for, 0
    for index in range(data.ops[op].first_out, data.ops[op].end_out):
        target = data.arcs[data.out_arcs[index]].target
        waiting_for[target] -= 1
        if waiting_for[target] == 0:
            workspace.available[count] = target
            count += 1
    return count


@inline
def job_free_at(data: ProblemData, timing: Timing, op: int) -> int:
    """When the job of an available operation can set out for it."""
    moment, operation = predecessors_done_at(data, timing, op), data.ops[op]
    if not operation.is_open:
        return moment
    before = timing.last[job_lane(data, operation.job)]
    wait = data.ops[before].wait_after if before < len(data.ops) else 0
    return int(max(moment, timing.slots[before].end + wait))
