"""Building a plan by choosing, again and again, among the operations that could go next."""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing, job_lane, new_timing
from shoploom.solver.construct.dispatching.routing import predecessors_done_at
from shoploom.solver.construct.serial import Frontier, reset_frontier
from shoploom.solver.runtime.arrays import NONE, Indexes, Reals, Records, record
from shoploom.solver.runtime.heap import new_heap, pop, push
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.timing.decoding import best_option, place_entry
from shoploom.solver.timing.lanes import clear, commit, probe
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess, new_plan

_MOST_ELIGIBLE = 512
"""Operations beyond so many wait their turn, first come first served, so decoding stays linear."""
COUNTS = record(indexes="competing waiting placed")


@bundle
class Workspace(NamedTuple):
    """One thread's buffers for decoding, and which operations precedence lets go next."""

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
    eligible: Indexes
    """The operations that compete to go next. The slot of each is what `probe` would give now."""
    counts: Records
    successor: Indexes
    """For each operation, one that may not go before it besides those of its routing; or NONE."""
    held: Indexes
    """For each operation, by how many of the two it is held back."""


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
        eligible=np.zeros(_MOST_ELIGIBLE, np.int32),
        counts=np.zeros(16, COUNTS),
        successor=np.full(count, NONE, np.int32),
        held=np.zeros(count, np.int32),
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


@inline
def eligible_count(workspace: Workspace) -> int:
    return int(workspace.counts[0].competing)


@step
def begin(data: ProblemData, workspace: Workspace) -> None:
    """An operation whose choice in the workspace's plan is NONE gets the option that ends first."""
    clear(data, workspace.timing)
    counts = workspace.counts[0]
    counts.competing = counts.waiting = counts.placed = 0
    for op in range(len(data.ops)):
        workspace.held[op] = 1
    for op in workspace.successor:
        if op != NONE:
            workspace.held[op] += 1
    for op in workspace.available[: available_at_first(data, workspace)]:
        _let_go(data, workspace, op)
    _refresh(data, workspace, NONE)


@inline
def take(data: ProblemData, workspace: Workspace, index: int) -> None:
    """Place the operation at an index of `eligible`."""
    counts, op = workspace.counts[0], workspace.eligible[index]
    commit(data, workspace.timing, op)
    workspace.plan.order[counts.placed] = op
    counts.placed += 1
    counts.competing -= 1
    workspace.eligible[index] = workspace.eligible[counts.competing]
    for other in workspace.available[: available_after(data, workspace, op)]:
        _let_go(data, workspace, other)
    if workspace.successor[op] != NONE:
        _let_go(data, workspace, workspace.successor[op])
    _refresh(data, workspace, op)


@inline
def _let_go(data: ProblemData, workspace: Workspace, op: int) -> None:
    workspace.held[op] -= 1
    if workspace.held[op] == 0:
        counts, since = workspace.counts[0], job_free_at(data, workspace.timing, op)
        counts.waiting = push(workspace.frontier.heap, counts.waiting, float(since), op)


@step
def _refresh(data: ProblemData, workspace: Workspace, placed: int) -> None:
    """Fill the eligible set up, and time what is new in it or shares a lane with `placed`."""
    counts, choice = workspace.counts[0], workspace.plan.choice
    known = counts.competing
    while counts.waiting and counts.competing < len(workspace.eligible):
        op = workspace.eligible[counts.competing] = workspace.frontier.heap[0].item
        counts.waiting = pop(workspace.frontier.heap, counts.waiting)
        counts.competing += 1
        if choice[op] == NONE:
            choice[op] = best_option(data, workspace.timing, op)
    for index in range(counts.competing):
        op = workspace.eligible[index]
        if index >= known or _may_clash(data, workspace, op, placed):
            probe(data, workspace.timing, op, choice[op])


@inline
def _may_clash(data: ProblemData, workspace: Workspace, op: int, other: int) -> bool:
    first, second = data.ops[op], data.ops[other]
    return bool(
        workspace.timing.slots[op].machine == workspace.timing.slots[other].machine
        or first.job == second.job
        or (first.shares and second.shares)
    )


# Giffler and Thompson's conflict set: always placing one of its members gives an active plan.


@inline
def first_to_end(workspace: Workspace) -> int:
    slots, first = workspace.timing.slots, workspace.eligible[0]
    for op in workspace.eligible[: eligible_count(workspace)]:
        first = op if slots[op].end < slots[first].end else first
    return int(first)


@inline
def _is_in_conflict(workspace: Workspace, op: int, first: int) -> bool:
    """`start` lies after the setup, so a long setup takes an operation out of the set."""
    slot, earliest = workspace.timing.slots[op], workspace.timing.slots[first]
    return bool(op == first or (slot.machine == earliest.machine and slot.start < earliest.end))


@inline
def least_ranked(workspace: Workspace) -> int:
    """Where in the eligible set the member of the conflict set with the least rank is."""
    first, chosen, least = first_to_end(workspace), 0, math.inf
    for index in range(eligible_count(workspace)):
        op = workspace.eligible[index]
        if _is_in_conflict(workspace, op, first) and workspace.rank[op] < least:
            chosen, least = index, workspace.rank[op]
    return chosen


@bundle
class JobOrderDecoder(NamedTuple):
    """Jobs enter in a given order, and are served first come first served (Kaweegitbundit 2.2).

    Each operation takes the machine on which it ends first, which among identical machines is one
    that is idle. Outside a flow shop, a job that is not yet released lets those behind it pass.

    One thread's buffers.
    """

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
