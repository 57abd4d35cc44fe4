"""One thread's annealing on the expected score."""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import Frontier, new_frontier, sort_by_rank
from shoploom.solver.risk.replay import Replay, new_replay, record
from shoploom.solver.risk.scenarios import Scenarios, sample_score
from shoploom.solver.runtime import arrays
from shoploom.solver.runtime.arrays import NONE, Reals, Records
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, exponential, uniform
from shoploom.solver.timing.objective import INVALID, evaluate
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.state import Timing, new_timing

STANDING = arrays.record(reals="score best_score")

_FEWEST_TO_REJECT = 4
_STANDARD_ERRORS = 1.5


@bundle
class Walk(NamedTuple):
    now: Plan
    trial: Plan
    best: Plan
    scores: Reals
    """Of `now`, on each sample."""
    trial_scores: Reals
    standing: Records
    nominal: Timing
    """Of `now`."""
    timing: Timing
    """Of `trial`, at the stated times too."""
    replay: Replay
    frontier: Frontier
    rank: Reals
    metrics: Reals
    rng: Rng


def new_walk(data: ProblemData, scenarios: Scenarios, plan: Plan, rng: Rng) -> Walk:
    if data.machines["batch_capacity"].any() and not len(plan.joins):
        plan = plan._replace(joins=np.zeros(len(data.ops), np.bool_))
    walk = Walk(
        now=plan.copy(),
        trial=plan.copy(),
        best=plan.copy(),
        scores=np.zeros(len(scenarios)),
        trial_scores=np.zeros(len(scenarios)),
        standing=np.array([(0.0, math.inf)], STANDING),
        nominal=new_timing(data),
        timing=new_timing(data),
        replay=new_replay(data),
        frontier=new_frontier(data),
        rank=np.zeros(len(data.ops)),
        metrics=np.zeros(METRIC_COUNT),
        rng=rng,
    )
    time_plan(data, walk.timing, walk.trial)
    take_if_within(data, scenarios, walk, math.inf)
    return walk


@kernel
def anneal(
    data: ProblemData, scenarios: Scenarios, walk: Walk, moves: int, temperature: float
) -> None:
    for _ in range(moves):
        op = _propose(data, walk)
        sort_by_rank(data, walk.frontier, walk.rank, walk.trial.order)
        time_plan(data, walk.timing, walk.trial)
        if _has_moved(data, walk, op):
            take_if_within(data, scenarios, walk, temperature * exponential(walk.rng))


@kernel
def take_if_within(data: ProblemData, scenarios: Scenarios, walk: Walk, threshold: float) -> None:
    """Move to the trial plan unless it is worse by more. Most fail after a few samples."""
    count, stated = len(walk.scores), evaluate(data, walk.timing, walk.metrics)
    # The plan must also hold at the stated times, with no overtime.
    if stated >= INVALID:
        return
    record(data, walk.timing, walk.replay)
    # Starting anywhere keeps the first samples from deciding every move.
    first = below(walk.rng, count)
    total = squares = 0.0
    for drawn in range(1, count + 1):
        sample = (first + drawn) % count
        score = sample_score(data, scenarios[sample], walk.replay, stated, walk.metrics)
        walk.trial_scores[sample], change = score, score - walk.scores[sample]
        total, squares = total + change, squares + change * change
        mean = total / drawn
        error = math.sqrt(max(0.0, squares / drawn - mean * mean) / drawn)
        if drawn >= _FEWEST_TO_REJECT and mean - _STANDARD_ERRORS * error > threshold:
            return
    if total / count <= threshold:
        _take(data, walk)


@inline
def _take(data: ProblemData, walk: Walk) -> None:
    standing, total = walk.standing[0], 0.0
    for sample in range(len(walk.scores)):
        walk.scores[sample] = walk.trial_scores[sample]
        total += walk.scores[sample]
    standing.score = total / len(walk.scores)
    _copy_plan(walk.trial, walk.now)
    time_plan(data, walk.nominal, walk.now)
    if standing.score < standing.best_score:
        standing.best_score = standing.score
        _copy_plan(walk.now, walk.best)


@step
def _propose(data: ProblemData, walk: Walk) -> int:
    """Set the ranks and choices of a plan that differs in one operation, and return that."""
    rng, rank, count = walk.rng, walk.rank, len(data.ops)
    _copy_plan(walk.now, walk.trial)
    for position in range(count):
        rank[walk.now.order[position]] = position
    op = below(rng, count)
    operation, slot = data.ops[op], walk.nominal.slots[op]
    others = operation.end_option - operation.first_option - 1
    if data.machines[slot.machine].batch_capacity and uniform(rng) < 0.5:
        _change_load(walk, op)
        return op
    if others and uniform(rng) < 0.5:
        option = operation.first_option + below(rng, others)
        walk.trial.choice[op] = option + (option >= slot.option)
    elif slot.machine_next != NONE and uniform(rng) < 0.6:
        rank[op] = rank[slot.machine_next] + 0.5
        return op
    rank[op] += (2.0 * uniform(rng) - 1.0) * (2 * data.site_count + 2)
    return op


@inline
def _change_load(walk: Walk, op: int) -> None:
    """Leave a load that waits for the operation, or ask the one before to wait for it."""
    walk.trial.joins[op] = not walk.now.joins[op]
    before = walk.nominal.slots[op].machine_prev
    if walk.trial.joins[op] and 0 <= before < len(walk.rank):
        walk.rank[op] = walk.rank[before] + 0.5


@inline
def _has_moved(data: ProblemData, walk: Walk, op: int) -> bool:
    was, now = walk.nominal.slots[op], walk.timing.slots[op]
    is_tied = not data.ops[op].is_plain or data.ops[op].waits_briefly
    moved = now.machine_prev != was.machine_prev or now.job_prev != was.job_prev
    return bool(moved or now.option != was.option or is_tied)


@inline
def _copy_plan(source: Plan, target: Plan) -> None:
    for index in range(len(source.order)):
        target.order[index], target.choice[index] = source.order[index], source.choice[index]
    for op in range(len(source.joins)):
        target.joins[op] = source.joins[op]
