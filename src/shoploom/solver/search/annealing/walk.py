"""One thread's random walk through plans."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, exponential, uniform
from shoploom.solver.search.annealing.critical import trace_critical
from shoploom.solver.search.annealing.draft import Draft, new_draft, settle, sort_by_start
from shoploom.solver.search.annealing.moves import try_move
from shoploom.solver.search.annealing.retiming import peaks, retime
from shoploom.solver.timing.plan import Plan, new_plan, time_plan
from shoploom.solver.timing.prices import Prices

STATUS = record(
    ticks="makespan max_tardiness best_makespan sort_in path_length path_uses",
    reals="above_best temperature slack rounding",
    flags="prices_operations best_is_saved has_improved",
)
"""`above_best` is the score less the best since `begin`."""

_PATH_LENGTH = 256
_CRITICAL_CHANCE = 0.3


class Walk(NamedTuple):
    draft: Draft
    best: Plan
    status: Records
    path: Indexes
    rng: Rng


def new_walk(data: ProblemData, rng: Rng) -> Walk:
    status = np.zeros(2, STATUS)
    return Walk(new_draft(data), new_plan(data), status, np.zeros(_PATH_LENGTH, np.int32), rng)


def begin(data: ProblemData, walk: Walk, plan: Plan) -> None:
    draft, status = walk.draft, walk.status[0]
    for timing in (draft.now, draft.kept):
        time_plan(data, timing, plan.order, plan.choice)
    starts = draft.now.slots["start"][plan.order]
    has_needs = (data.ops["end_need"] > data.ops["first_need"]).any()
    draft.order[:] = plan.order if has_needs else plan.order[np.argsort(starts, kind="stable")]
    walk.best.order[:], walk.best.choice[:] = plan
    status["above_best"], status["best_is_saved"], status["sort_in"] = 0.0, True, 0
    status["best_makespan"] = draft.now.slots["end"][: len(plan.order)].max()


@kernel
def anneal(data: ProblemData, walk: Walk, prices: Prices, moves: int) -> None:
    """Try moves at the status's temperature. `walk.best` is kept current."""
    draft, status, rng = walk.draft, walk.status[0], walk.rng
    status.makespan, status.max_tardiness = peaks(data, draft)
    status.best_makespan = max(status.best_makespan, int(data.goal.settled[MAKESPAN]))
    for _ in range(moves):
        if status.sort_in == 0:
            sort_by_start(data, draft)
            status.sort_in = len(data.ops) + 32
        status.sort_in -= 1
        op = _critical_op(data, walk, prices, status) if uniform(rng) < _CRITICAL_CHANCE else NONE
        is_critical = op != NONE
        if not is_critical:
            op = below(rng, len(data.ops))
        if try_move(data, draft, rng, op, is_critical):
            settle(data, draft, _judge(data, walk, prices, status))
    if not status.best_is_saved:
        _save_best(walk, status)


@inline
def _critical_op(data: ProblemData, walk: Walk, prices: Prices, status: Record) -> int:
    """One path serves for a few draws: it seldom changes much, and tracing it is dear."""
    if status.path_uses == 0:
        status.path_length = trace_critical(data, walk.draft, prices, status, walk.rng, walk.path)
        status.path_uses = 1 + status.path_length // 4
    status.path_uses -= 1
    return int(walk.path[below(walk.rng, status.path_length)]) if status.path_length else NONE


@inline
def _judge(data: ProblemData, walk: Walk, prices: Prices, status: Record) -> bool:
    # Drawing the threshold first lets a hopeless move be dropped half timed.
    threshold = status.temperature * exponential(walk.rng)
    change, hinted, makespan, max_tardiness = retime(
        data, walk.draft, prices, status, threshold + status.slack
    )
    if change + hinted > threshold:
        return False
    status.above_best += change
    status.makespan, status.max_tardiness = makespan, max_tardiness
    ties = status.above_best <= status.rounding and makespan <= status.best_makespan
    if ties or status.above_best < -status.rounding:
        status.above_best, status.best_makespan, status.best_is_saved = 0.0, makespan, False
    elif not status.best_is_saved:
        _save_best(walk, status)
    return True


@inline
def _save_best(walk: Walk, status: Record) -> None:
    """The best plan is copied only as the walk leaves it, not at each step of a descent."""
    for index in range(len(walk.best.order)):
        walk.best.order[index] = walk.draft.kept_order[index]
        walk.best.choice[index] = walk.draft.kept.slots[index].option
    status.best_is_saved = status.has_improved = True
