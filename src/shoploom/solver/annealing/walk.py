"""One thread's random walk through plans."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.annealing.critical import trace_critical
from shoploom.solver.annealing.draft import Draft, new_draft, settle, sort_by_start
from shoploom.solver.annealing.moves import try_move
from shoploom.solver.annealing.prices import Prices
from shoploom.solver.annealing.retiming import peaks, retime
from shoploom.solver.arrays import NONE, Indexes, Record, Records, record
from shoploom.solver.jit import inline, kernel
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.plan import Plan, new_plan
from shoploom.solver.rng import Rng, below, exponential, uniform
from shoploom.solver.shop.model import Shop

GAUGE = record(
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
    gauge: Records
    path: Indexes
    rng: Rng


def new_walk(shop: Shop, rng: Rng) -> Walk:
    gauge = np.zeros(2, GAUGE)
    return Walk(new_draft(shop), new_plan(shop), gauge, np.zeros(_PATH_LENGTH, np.int32), rng)


def begin(shop: Shop, walk: Walk, plan: Plan) -> None:
    draft, gauge = walk.draft, walk.gauge[0]
    for timing in (draft.now, draft.kept):
        time_plan(shop, timing, plan.order, plan.choice)
    starts = draft.now.slots["start"][plan.order]
    has_needs = (shop.ops["end_need"] > shop.ops["first_need"]).any()
    draft.order[:] = plan.order if has_needs else plan.order[np.argsort(starts, kind="stable")]
    walk.best.order[:], walk.best.choice[:] = plan
    gauge["above_best"], gauge["best_is_saved"], gauge["sort_in"] = 0.0, True, 0
    gauge["best_makespan"] = draft.now.slots["end"][: len(plan.order)].max()


@kernel
def anneal(shop: Shop, walk: Walk, prices: Prices, moves: int) -> None:
    """Try moves at the gauge's temperature. `walk.best` is kept current."""
    draft, gauge, rng = walk.draft, walk.gauge[0], walk.rng
    gauge.makespan, gauge.max_tardiness = peaks(shop, draft)
    gauge.best_makespan = max(gauge.best_makespan, int(shop.goal.settled[MAKESPAN]))
    for _ in range(moves):
        if gauge.sort_in == 0:
            sort_by_start(shop, draft)
            gauge.sort_in = len(shop.ops) + 32
        gauge.sort_in -= 1
        op = _critical_op(shop, walk, prices, gauge) if uniform(rng) < _CRITICAL_CHANCE else NONE
        is_critical = op != NONE
        if not is_critical:
            op = below(rng, len(shop.ops))
        if try_move(shop, draft, rng, op, is_critical):
            settle(shop, draft, _judge(shop, walk, prices, gauge))
    if not gauge.best_is_saved:
        _save_best(walk, gauge)


@inline
def _critical_op(shop: Shop, walk: Walk, prices: Prices, gauge: Record) -> int:
    """One path serves for a few draws: it seldom changes much, and tracing it is dear."""
    if gauge.path_uses == 0:
        gauge.path_length = trace_critical(shop, walk.draft, prices, gauge, walk.rng, walk.path)
        gauge.path_uses = 1 + gauge.path_length // 4
    gauge.path_uses -= 1
    return int(walk.path[below(walk.rng, gauge.path_length)]) if gauge.path_length else NONE


@inline
def _judge(shop: Shop, walk: Walk, prices: Prices, gauge: Record) -> bool:
    # Drawing the threshold first lets a hopeless move be dropped half timed.
    threshold = gauge.temperature * exponential(walk.rng)
    change, hinted, makespan, max_tardiness = retime(
        shop, walk.draft, prices, gauge, threshold + gauge.slack
    )
    if change + hinted > threshold:
        return False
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
    gauge.best_is_saved = gauge.has_improved = True
