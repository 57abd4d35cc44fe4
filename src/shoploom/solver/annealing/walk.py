"""One thread's random walk through plans."""

import os
from typing import NamedTuple

import numpy as np

from shoploom.solver.annealing.draft import Draft, new_draft, settle, sort_by_start
from shoploom.solver.annealing.moves import trace_critical, try_move
from shoploom.solver.annealing.prices import Prices
from shoploom.solver.annealing.retiming import peaks, retime
from shoploom.solver.arrays import Indexes, Reals, Record, Records, record
from shoploom.solver.jit import inline, kernel
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.plan import Plan, new_plan
from shoploom.solver.rng import Rng, below, exponential, uniform
from shoploom.solver.shop.model import Shop

GAUGE = record(
    ticks="makespan max_tardiness best_makespan work moves accepted",
    reals="above_best temperature slack rounding",
    flags="prices_operations best_is_saved",
)
"""`above_best` is the score less the best since `begin`; `work` counts operations timed."""

_PATH_LENGTH = 256
TUNE = np.array(eval(os.environ.get("TUNE", "[0.3,0.4,0.4,0.3,0.5,0.5,0.5,0,0,0]")), np.float64)


class Walk(NamedTuple):
    draft: Draft
    best: Plan
    gauge: Records
    path: Indexes
    rng: Rng
    tune: Reals


def new_walk(shop: Shop, rng: Rng) -> Walk:
    gauge = np.zeros(2, GAUGE)
    return Walk(new_draft(shop), new_plan(shop), gauge, np.zeros(_PATH_LENGTH, np.int32), rng, TUNE)


def begin(shop: Shop, walk: Walk, plan: Plan) -> None:
    draft, gauge = walk.draft, walk.gauge[0]
    for timing in (draft.now, draft.kept):
        time_plan(shop, timing, plan.order, plan.choice)
    starts = draft.now.slots["start"][plan.order]
    has_needs = (shop.ops["end_need"] > shop.ops["first_need"]).any()
    draft.order[:] = plan.order if has_needs else plan.order[np.argsort(starts, kind="stable")]
    walk.best.order[:], walk.best.choice[:] = plan
    gauge["above_best"], gauge["best_is_saved"], gauge["best_makespan"] = 0.0, True, 0


@kernel
def anneal(shop: Shop, walk: Walk, prices: Prices, moves: int, most_work: int) -> int:
    """Try moves at the gauge's temperature, and return how many. `walk.best` is kept current."""
    draft, gauge, rng = walk.draft, walk.gauge[0], walk.rng
    gauge.makespan, gauge.max_tardiness = peaks(shop, draft)
    gauge.best_makespan = gauge.best_makespan or gauge.makespan
    gauge.work = tried = path_length = path_uses = sort_at = 0
    while tried < moves and gauge.work < most_work:
        if tried >= sort_at:
            sort_by_start(shop, draft)
            sort_at = tried + len(shop.ops) + 32
        tried += 1
        gauge.work += 10
        is_critical = uniform(rng) < walk.tune[6]
        if is_critical and path_uses <= 0:
            path_length = trace_critical(shop, draft, prices, gauge, rng, walk.path)
            path_uses = 1 + path_length // 4
        if is_critical and path_length:
            op = walk.path[below(rng, path_length)]
        else:
            op = below(rng, len(shop.ops))
        path_uses -= is_critical
        if try_move(shop, draft, rng, op, is_critical and path_length > 0, walk.tune):
            settle(shop, draft, _judge(shop, walk, prices, gauge))
    if not gauge.best_is_saved:
        _save_best(walk, gauge)
    gauge.moves += tried
    return tried


@inline
def _judge(shop: Shop, walk: Walk, prices: Prices, gauge: Record) -> bool:
    # Drawing the threshold first lets a hopeless move be dropped half timed.
    threshold = gauge.temperature * exponential(walk.rng)
    change, hinted, makespan, max_tardiness = retime(
        shop, walk.draft, prices, gauge, threshold + gauge.slack
    )
    if change + hinted > threshold:
        return False
    gauge.accepted += 1
    gauge.above_best += change
    gauge.makespan, gauge.max_tardiness = makespan, max_tardiness
    ties = gauge.above_best <= gauge.rounding and makespan <= gauge.best_makespan
    if ties or gauge.above_best < -gauge.rounding:
        gauge.above_best, gauge.best_makespan, gauge.best_is_saved = 0.0, makespan, False
    elif not gauge.best_is_saved:
        _save_best(walk, gauge)
    return True


@inline
def _save_best(walk: Walk, gauge: Record) -> None:
    """The best plan is copied only as the walk leaves it, not at each step of a descent."""
    for index in range(len(walk.best.order)):
        walk.best.order[index] = walk.draft.kept_order[index]
        walk.best.choice[index] = walk.draft.kept.slots[index].option
    gauge.best_is_saved = True
