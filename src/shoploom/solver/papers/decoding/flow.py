"""Jobs enter in a given order, and are served first come first served (Kaweegitbundit 2.2).

Each operation takes the machine on which it ends first, which among identical machines is one
that is idle. Outside a flow shop, a job that is not yet released lets those behind it pass.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import earliest_option
from shoploom.solver.runtime.arrays import Indexes, Reals, Records
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.lanes import append, clear
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, Plan, new_plan
from shoploom.solver.timing.rule import job_released_at
from shoploom.solver.timing.state import Timing, new_timing


class Flow(NamedTuple):
    """One thread's buffers."""

    timing: Timing
    plan: Plan
    metrics: Reals
    rank: Reals
    """For each job, filled by the caller: the least enters first."""
    at_gate: Records
    """A heap of the first operations of released jobs, by rank."""
    coming: Records
    """A heap of operations, by when their job is ready for them."""
    waiting_for: Indexes

    def candidate(self, data: ProblemData) -> Candidate:
        score = run_flow(data, self)
        return Candidate(self.plan.copy(), score, self.metrics.copy())


def new_flow(data: ProblemData) -> Flow:
    jobs = len(data.jobs)
    return Flow(
        timing=new_timing(data),
        plan=new_plan(data),
        metrics=np.zeros(METRIC_COUNT),
        rank=np.zeros(jobs),
        at_gate=new_heap(jobs),
        coming=new_heap(jobs),
        waiting_for=np.zeros(jobs, np.int32),
    )


@kernel
def run_flow(data: ProblemData, flow: Flow) -> float:
    """Fill the plan and metrics that the ranks lead to, and return the score."""
    timing, placed = flow.timing, 0
    outside, coming, gate_at = 0, _reset(data, flow), 0.0
    while outside + coming > 0:
        if coming == 0 or (outside > 0 and gate_at < flow.coming[0].key):
            op, enters = flow.at_gate[0].item, True
            outside = pop(flow.at_gate, outside)
        else:
            op, ready_at, enters = flow.coming[0].item, flow.coming[0].key, False
            coming = pop(flow.coming, coming)
            if op == data.jobs[data.ops[op].job].first_op:
                outside = push(flow.at_gate, outside, flow.rank[data.ops[op].job], op)
                gate_at = max(gate_at, ready_at)
                continue
        flow.plan.order[placed], flow.plan.choice[op] = op, earliest_option(data, timing, op)
        append(data, timing, op, flow.plan.choice[op])
        placed += 1
        if enters:
            gate_at = max(gate_at, float(timing.slots[op].setup_start))
        coming = _expect_next(data, flow, coming, op)
    return evaluate(data, timing, flow.metrics)


@inline
def _reset(data: ProblemData, flow: Flow) -> int:
    clear(data, flow.timing)
    coming = 0
    for index in range(len(data.jobs)):
        flow.waiting_for[index] = data.jobs[index].end_before - data.jobs[index].first_before
        if flow.waiting_for[index] == 0:
            coming = _expect_job(data, flow, coming, index)
    return coming


@inline
def _expect_job(data: ProblemData, flow: Flow, coming: int, index: int) -> int:
    ready_at = max(job_released_at(data, flow.timing, index), data.jobs[index].leaves_at)
    return push(flow.coming, coming, float(ready_at), data.jobs[index].first_op)


@inline
def _expect_next(data: ProblemData, flow: Flow, coming: int, op: int) -> int:
    job, slot = data.jobs[data.ops[op].job], flow.timing.slots[op]
    if op + 1 < job.end_op:
        return push(flow.coming, coming, float(slot.end + slot.wait_after), op + 1)
    for follower in data.links[job.first_after : job.end_after]:
        flow.waiting_for[follower] -= 1
        if flow.waiting_for[follower] == 0:
            coming = _expect_job(data, flow, coming, follower)
    return coming
