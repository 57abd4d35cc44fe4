"""Randomised non-delay plans, each abandoned once some lane cannot finish before the best plan.

Lanes are the machines and the jobs, which an open shop treats alike. The attempt that came
furthest is kept, and the next one sets out from a random point of it.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record, table
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, uniform

LANE = record(ticks="free_at work_left", indexes="first end")
"""`first`, `end` is the range of `Packing.waiting` that holds the lane's unplaced operations."""
TASK = record(ticks="work", indexes="lane other_lane")
"""`lane` is of the kind that has fewer lanes; only those list their operations."""
STATUS = record(
    ticks="best_makespan depth failures listing_lanes", reals="mean_work", flags="has_improved"
)

_PATIENCE = 1000
"""Attempts that come no further, after which the next starts from nothing."""
_LEAST_NOISE, _NOISE_RANGE = 0.2, 10.0
"""In operations' lengths, and as a factor."""
_LIGHTER_LANE_SHARE = 0.3


class Packing(NamedTuple):
    tasks: Records
    empty_lanes: Records
    lanes: Records
    waiting: Indexes
    order: Indexes
    furthest: Indexes
    best_order: Indexes
    status: Records
    rng: Rng


def new_packing(data: ProblemData, makespan: int, rng: Rng) -> Packing:
    ready = np.maximum(data.jobs["ready_at"], data.jobs["leaves_at"])
    kinds = [(data.machines["free_at"], data.options["machine"]), (ready, data.ops["job"])]
    (free_at, lane), (other_free_at, other_lane) = sorted(kinds, key=lambda kind: len(kind[0]))
    count, work = len(data.ops), data.options["work"]
    tasks = table(TASK, count, work=work, lane=lane, other_lane=len(free_at) + other_lane)
    sizes = np.bincount(lane, minlength=len(free_at) + len(other_free_at))
    lanes = table(LANE, len(sizes), free_at=np.append(free_at, other_free_at))
    lanes["first"], lanes["end"] = np.cumsum(sizes) - sizes, np.cumsum(sizes)
    for kind in ("lane", "other_lane"):
        np.add.at(lanes["work_left"], tasks[kind], work)
    status = table(
        STATUS, 4, best_makespan=makespan, listing_lanes=len(free_at), mean_work=work.mean()
    )
    waiting = np.argsort(lane, kind="stable").astype(np.int32)
    order, furthest, best_order = np.zeros((3, count), np.int32)
    return Packing(tasks, lanes, lanes.copy(), waiting, order, furthest, best_order, status, rng)


@kernel
def roll_out(packing: Packing, attempts: int) -> None:
    status, count = packing.status[0], len(packing.tasks)
    for _ in range(attempts):
        kept = int(status.depth * uniform(packing.rng))
        depth, makespan = _attempt(packing, status, kept)
        status.failures = 0 if depth > status.depth else status.failures + 1
        if depth >= status.depth:
            status.depth = depth
            for position in range(depth):
                packing.furthest[position] = packing.order[position]
        if depth == count:
            status.best_makespan, status.has_improved = makespan, True
            for position in range(count):
                packing.best_order[position] = packing.order[position]
        if depth == count or status.failures > _PATIENCE:
            status.depth = status.failures = 0


@inline
def _attempt(packing: Packing, status: Record, kept: int) -> tuple[int, int]:
    """How many operations were placed in time, and the least makespan that they allow."""
    lanes, bound = packing.lanes, 0
    for lane in range(len(lanes)):
        lanes[lane] = packing.empty_lanes[lane]
    noise = status.mean_work * _LEAST_NOISE * _NOISE_RANGE ** uniform(packing.rng)
    for position in range(len(packing.tasks)):
        op = packing.furthest[position] if position < kept else _next_op(packing, status, noise)
        packing.order[position] = op
        bound = max(bound, _place(packing, op))
        if bound >= status.best_makespan:
            return position, bound
    return len(packing.tasks), bound


@inline
def _next_op(packing: Packing, status: Record, noise: float) -> int:
    """Of the operations that can start soonest, about the one whose lanes have most left to do."""
    lanes = packing.lanes
    chosen, soonest, urgency = NONE, NEVER, 0.0
    for index in range(status.listing_lanes):
        lane = lanes[index]
        if lane.free_at > soonest:
            continue
        for op in packing.waiting[lane.first : lane.end]:
            other = lanes[packing.tasks[op].other_lane]
            start = max(lane.free_at, other.free_at)
            if start <= soonest:
                own = max(lane.work_left, other.work_left) + noise * uniform(packing.rng)
                own += _LIGHTER_LANE_SHARE * min(lane.work_left, other.work_left)
                if start < soonest or own > urgency:
                    chosen, soonest, urgency = op, start, own
    return chosen


@inline
def _place(packing: Packing, op: int) -> int:
    """Give the earliest moment at which both of the operation's lanes can now be done."""
    task = packing.tasks[op]
    lane, other = packing.lanes[task.lane], packing.lanes[task.other_lane]
    lane.free_at = other.free_at = max(lane.free_at, other.free_at) + task.work
    lane.work_left -= task.work
    other.work_left -= task.work
    lane.end -= 1
    cell = lane.first
    while packing.waiting[cell] != op:
        cell += 1
    packing.waiting[cell], packing.waiting[lane.end] = packing.waiting[lane.end], op
    return int(lane.free_at + max(lane.work_left, other.work_left))
