"""Jobs enter in a given order, and are served first come first served (Kaweegitbundit 2.2).

Each operation takes the machine on which it ends first, which among identical machines is one
that is idle. Outside a flow shop, a job that is not yet released lets those behind it pass.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.papers.decoding.workspace import (
    Workspace,
    available_after,
    available_at_first,
    job_free_at,
    new_workspace,
)
from shoploom.solver.runtime.arrays import NONE, Reals, Records
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, assess


@bundle
class JobOrderDecoder(NamedTuple):
    """One thread's buffers."""

    workspace: Workspace
    rank: Reals
    """For each job, filled by the caller: the least enters first."""
    at_gate: Records
    """A heap of the first operations of released jobs, by rank."""
    coming: Records
    """A heap of operations, by when their job is ready for them."""

    def candidate(self, data: ProblemData) -> Candidate:
        decode_ranks(data, self)
        return assess(data, self.workspace.plan, self.workspace.timing)


def new_decoder(data: ProblemData) -> JobOrderDecoder:
    jobs = len(data.jobs)
    return JobOrderDecoder(
        new_workspace(data), np.zeros(jobs), new_heap(jobs), new_heap(len(data.ops))
    )


@kernel
def decode_ranks(data: ProblemData, decoder: JobOrderDecoder) -> float:
    """Fill the plan and metrics that the ranks lead to, and return the score."""
    workspace = decoder.workspace
    timing, plan, placed = workspace.timing, workspace.plan, 0
    clear(data, timing)
    outside, gate_at = 0, 0.0
    coming = _expect(data, decoder, 0, available_at_first(data, workspace))
    while outside + coming > 0:
        if coming == 0 or (outside > 0 and gate_at < decoder.coming[0].key):
            op, enters = decoder.at_gate[0].item, True
            outside = pop(decoder.at_gate, outside)
        else:
            op, ready_at, enters = decoder.coming[0].item, decoder.coming[0].key, False
            coming = pop(decoder.coming, coming)
            if op == data.jobs[data.ops[op].job].first_op:
                outside = push(decoder.at_gate, outside, decoder.rank[data.ops[op].job], op)
                gate_at = max(gate_at, ready_at)
                continue
        plan.order[placed], plan.choice[op] = op, NONE
        place_entry(data, timing, plan.order, placed, plan.choice)
        plan.choice[op] = timing.slots[op].option
        placed += 1
        if enters:
            gate_at = max(gate_at, float(timing.slots[op].setup_start))
        if _follows_in_open_job(data, op + 1) and workspace.frontier.waiting_for[op + 1] == 0:
            coming = push(decoder.coming, coming, float(job_free_at(data, timing, op + 1)), op + 1)
        coming = _expect(data, decoder, coming, available_after(data, workspace, op))
    return evaluate(data, timing, workspace.metrics)


@inline
def _expect(data: ProblemData, decoder: JobOrderDecoder, coming: int, count: int) -> int:
    """Add so many newly available operations to those that are coming."""
    timing = decoder.workspace.timing
    for op in decoder.workspace.available[:count]:
        if not _follows_in_open_job(data, op) or timing.slots[op - 1].is_placed:
            coming = push(decoder.coming, coming, float(job_free_at(data, timing, op)), op)
    return coming


@inline
def _follows_in_open_job(data: ProblemData, op: int) -> bool:
    """An open job takes its operations as they are listed."""
    if op == len(data.ops) or not data.ops[op].is_open:
        return False
    return bool(op > data.jobs[data.ops[op].job].first_op)
