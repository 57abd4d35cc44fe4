"""Jobs enter in a given order, and are served first come first served (Kaweegitbundit 2.2).

Each operation takes the machine on which it ends first, which among identical machines is one
that is idle. Outside a flow shop, a job that is not yet released lets those behind it pass.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import Indexes, Reals, Records
from shoploom.solver.following import earliest_option
from shoploom.solver.heap import new_heap, pop, push
from shoploom.solver.jit import inline, kernel
from shoploom.solver.objective import METRIC_COUNT, evaluate
from shoploom.solver.placement.decoding import append, clear
from shoploom.solver.placement.rule import job_released_at
from shoploom.solver.placement.timing import Timing, new_timing
from shoploom.solver.plan import Candidate, Plan, new_plan
from shoploom.solver.shop.model import Shop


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

    def candidate(self, shop: Shop) -> Candidate:
        score = run_flow(shop, self)
        return Candidate(self.plan.copy(), score, self.metrics.copy())


def new_flow(shop: Shop) -> Flow:
    jobs = len(shop.jobs)
    return Flow(
        timing=new_timing(shop),
        plan=new_plan(shop),
        metrics=np.zeros(METRIC_COUNT),
        rank=np.zeros(jobs),
        at_gate=new_heap(jobs),
        coming=new_heap(jobs),
        waiting_for=np.zeros(jobs, np.int32),
    )


@kernel
def run_flow(shop: Shop, flow: Flow) -> float:
    """Fill the plan and metrics that the ranks lead to, and return the score."""
    timing, placed = flow.timing, 0
    outside, coming, gate_at = 0, _reset(shop, flow), 0.0
    while outside + coming > 0:
        if coming == 0 or (outside > 0 and gate_at < flow.coming[0].key):
            op, enters = flow.at_gate[0].item, True
            outside = pop(flow.at_gate, outside)
        else:
            op, ready_at, enters = flow.coming[0].item, flow.coming[0].key, False
            coming = pop(flow.coming, coming)
            if op == shop.jobs[shop.ops[op].job].first_op:
                outside = push(flow.at_gate, outside, flow.rank[shop.ops[op].job], op)
                gate_at = max(gate_at, ready_at)
                continue
        flow.plan.order[placed], flow.plan.choice[op] = op, earliest_option(shop, timing, op)
        append(shop, timing, op, flow.plan.choice[op])
        placed += 1
        if enters:
            gate_at = max(gate_at, float(timing.slots[op].setup_start))
        coming = _expect_next(shop, flow, coming, op)
    return evaluate(shop, timing, flow.metrics)


@inline
def _reset(shop: Shop, flow: Flow) -> int:
    clear(shop, flow.timing)
    coming = 0
    for index in range(len(shop.jobs)):
        flow.waiting_for[index] = shop.jobs[index].end_before - shop.jobs[index].first_before
        if flow.waiting_for[index] == 0:
            coming = _expect_job(shop, flow, coming, index)
    return coming


@inline
def _expect_job(shop: Shop, flow: Flow, coming: int, index: int) -> int:
    ready_at = max(job_released_at(shop, flow.timing, index), shop.jobs[index].leaves_at)
    return push(flow.coming, coming, float(ready_at), shop.jobs[index].first_op)


@inline
def _expect_next(shop: Shop, flow: Flow, coming: int, op: int) -> int:
    job, slot = shop.jobs[shop.ops[op].job], flow.timing.slots[op]
    if op + 1 < job.end_op:
        return push(flow.coming, coming, float(slot.end + slot.wait_after), op + 1)
    for follower in shop.links[job.first_after : job.end_after]:
        flow.waiting_for[follower] -= 1
        if flow.waiting_for[follower] == 0:
            coming = _expect_job(shop, flow, coming, follower)
    return coming
