"""The steps of the annealing."""

from shoploom.solver.compiled.metrics import MAKESPAN, MAX_TARDINESS
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import below, exponential
from shoploom.solver.search.annealing.edits import settle
from shoploom.solver.search.annealing.moves import try_move
from shoploom.solver.search.annealing.pricing import (
    HOPELESS,
    rewind,
    score_so_far,
    time_until,
    window_price,
)
from shoploom.solver.search.annealing.state import Walk
from shoploom.solver.search.annealing.windows import next_window, reprice
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.prices import Prices


def begin(data: ProblemData, walk: Walk, plan: Plan) -> None:
    """Pins that the plan misses stay released for the whole walk."""
    time_plan(data, walk.timing, plan._replace(fills_gaps=walk.best.fills_gaps))
    clear(data, walk.timing)
    walk.order[:] = walk.kept_order[:] = walk.best.order[:] = plan.order
    walk.choice[:] = walk.best.choice[:] = plan.choice
    walk.best.delays[:] = plan.delays if len(plan.delays) else 0
    walk.best.joins[:] = plan.joins if len(plan.joins) else False
    walk.op_exits[:] = 0
    settled, status = walk.totals[0], walk.status[0]
    settled["makespan"], settled["max_tardiness"] = data.goal.settled[[MAKESPAN, MAX_TARDINESS]]
    status["timed"] = status["moves_left"] = 0
    status["end"], status["best_score"] = len(plan.order), HOPELESS


@kernel
def anneal(data: ProblemData, walk: Walk, prices: Prices, moves: int) -> None:
    """Try moves at the status's temperature. `walk.best` is kept current."""
    status, count = walk.status[0], len(walk.order)
    if status.moves_left > 0 and status.width >= count:
        # The hints may have changed.
        reprice(data, walk, prices)
    for _ in range(moves):
        if status.moves_left <= 0:
            _note_score(data, walk, prices)
            next_window(data, walk, prices)
            status.moves_left = int(status.effort * (status.end - status.first)) + 1
        status.moves_left -= 1
        # From back to front, so that what a rejected move has undone need not be placed again.
        status.cursor -= below(walk.rng, 4)
        if not status.first < status.cursor <= status.end:
            status.cursor = status.end - below(walk.rng, min(2, status.end - status.first))
        status.lowest, status.highest, status.edits = count, -1, 0
        try_move(data, walk, prices, status.cursor - 1)
        if status.highest >= 0 and _judge(data, walk, prices) and status.width >= count:
            _note_score(data, walk, prices)


@kernel
def finish_sweep(data: ProblemData, walk: Walk, prices: Prices) -> None:
    """Weigh the plan as it stands, although the window has not reached its end."""
    walk.status[0].end, walk.status[0].moves_left = len(walk.order), 0
    _note_score(data, walk, prices)


@inline
def _judge(data: ProblemData, walk: Walk, prices: Prices) -> bool:
    status, slots = walk.status[0], walk.timing.slots
    lowest = status.lowest
    while lowest > status.first and (
        status.edits > 0 or slots[walk.order[lowest]].joins or slots[walk.kept_order[lowest]].joins
    ):
        # The entry before may lead a load that this one joins, or has left.
        if not data.machines[
            data.options[walk.choice[walk.order[lowest - 1]]].machine
        ].batch_capacity:
            break
        lowest -= 1
        if not slots[walk.order[lowest]].joins:
            break
    if lowest < status.first:
        settle(walk, False)
        return False
    rewind(data, walk, lowest)
    # Drawing the threshold first lets a hopeless move be dropped half timed.
    threshold = status.temperature * exponential(walk.rng)
    keep = time_until(data, walk, prices, status.end, status.highest, threshold + status.slack)
    price = window_price(data, walk, prices) if keep else HOPELESS
    keep = price <= status.price + threshold and price < HOPELESS
    if keep:
        status.price = price
        for position in range(lowest, status.end + 1):
            walk.kept_totals[position] = walk.totals[position]
    else:
        rewind(data, walk, lowest)
    settle(walk, keep)
    return keep


@step
def _note_score(data: ProblemData, walk: Walk, prices: Prices) -> None:
    """Keep the plan if it is the best. Only a window that reaches the end can tell."""
    status, count = walk.status[0], len(walk.order)
    if status.end < count:
        return
    time_until(data, walk, prices, count, count, HOPELESS)
    total = walk.totals[count]
    status.score = score = score_so_far(data, prices, total)
    status.makespan, status.max_tardiness = total.makespan, total.max_tardiness
    rounding = 1e-12 * abs(score)
    if score < status.best_score - rounding or (
        score <= status.best_score + rounding and total.makespan < status.best_makespan
    ):
        status.best_score, status.best_makespan, status.has_improved = score, total.makespan, True
        best = walk.best
        for op in range(count):
            best.order[op], best.choice[op] = walk.order[op], walk.choice[op]
            best.delays[op], best.joins[op] = (
                walk.timing.slots[op].delay_until,
                walk.timing.slots[op].joins,
            )
