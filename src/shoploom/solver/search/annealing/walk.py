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

_MOVES_PER_WEIGHING = 60
"""For each window's length of the plan."""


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
    """Try moves at the status's temperature. `walk.best` is kept current, or nearly so."""
    status = walk.status[0]
    if status.moves_left > 0 and status.width >= len(walk.order):
        # The hints may have changed.
        reprice(data, walk, prices)
    status.weigh_in -= moves
    while moves > 0:
        moves = walk_on(data, walk, prices, moves)
    if status.weigh_in <= 0 and status.width < len(walk.order):
        # A sweep of a long plan may outlast the budget.
        status.weigh_in = _MOVES_PER_WEIGHING * len(walk.order) // status.width
        _note_score(data, walk, prices)
        rewind(data, walk, status.end)


@kernel
def walk_on(data: ProblemData, walk: Walk, prices: Prices, moves: int) -> int:
    """Try moves until one is kept, and give how many are left; -1 if none was kept."""
    status, count = walk.status[0], len(walk.order)
    for left in range(moves - 1, -1, -1):
        if status.moves_left <= 0:
            if status.end == count:
                _note_score(data, walk, prices)
                _return_if_astray(data, walk)
            next_window(data, walk, prices)
            status.moves_left = int(status.effort * (status.end - status.first)) + 1
        status.moves_left -= 1
        # From back to front, so that what a rejected move has undone need not be placed again.
        status.cursor -= below(walk.rng, 4)
        if not status.first < status.cursor <= status.end:
            status.cursor = status.end - below(walk.rng, min(2, status.end - status.first))
        status.lowest, status.highest, status.edits = count, -1, 0
        try_move(data, walk, prices, status.cursor - 1)
        if status.highest >= 0 and _judge(data, walk, prices):
            if status.width >= count:
                _note_score(data, walk, prices)
            return left
    return -1


@inline
def _return_if_astray(data: ProblemData, walk: Walk) -> None:
    """Shadow prices know nothing of a night that is just missed, so a sweep can do harm."""
    status, best = walk.status[0], walk.best
    if status.width < len(
        walk.order
    ) and status.score > status.best_score + status.temperature * len(walk.order):
        rewind(data, walk, 0)
        for op in range(len(walk.order)):
            walk.order[op] = walk.kept_order[op] = best.order[op]
            slot = walk.timing.slots[op]
            walk.choice[op], slot.delay_until, slot.joins = (
                best.choice[op],
                best.delays[op],
                best.joins[op],
            )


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
    # What lies before the window is not timed again, so no load there can be joined.
    if lowest < status.first or (status.first > 0 and slots[walk.order[status.first]].joins):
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
    """Time the whole plan, and keep it if it is the best."""
    status, count = walk.status[0], len(walk.order)
    time_until(data, walk, prices, count, count, HOPELESS)
    total = walk.totals[count]
    status.score = score = score_so_far(data, prices, total)
    if status.end == count:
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
