"""Annealing, one window after another."""

import math

from shoploom.solver.arrays import Record
from shoploom.solver.jit import inline, kernel
from shoploom.solver.rng import below, exponential
from shoploom.solver.shop.model import Shop
from shoploom.solver.sweeping.moves import try_move
from shoploom.solver.sweeping.outlook import prepare
from shoploom.solver.sweeping.state import NARROWEST_WINDOW, WIDEST_WINDOW, Sweep
from shoploom.solver.sweeping.window import price_trial, slide

MOVES_PER_WINDOW = 50
_HOPELESS = 12
"""In temperatures: a rise that is not worth drawing a logarithm for."""


@kernel
def anneal_windows(shop: Shop, sweep: Sweep, windows: int) -> None:
    """Try moves at the gauge's temperature. `sweep.best` is kept current."""
    gauge = sweep.gauge[0]
    for _ in range(windows):
        _next_window(shop, sweep, gauge)
        for _ in range(MOVES_PER_WINDOW):
            first, end = try_move(shop, sweep, gauge)
            if first < end:
                keep = _judge(sweep, gauge)
                source, target = (sweep.trial, sweep.cells) if keep else (sweep.cells, sweep.trial)
                for position in range(first, end):
                    target[position] = source[position]
    if not gauge.best_is_saved:
        _save_best(sweep, gauge)


@inline
def _next_window(shop: Shop, sweep: Sweep, gauge: Record) -> None:
    width = NARROWEST_WINDOW + below(sweep.rng, WIDEST_WINDOW - NARROWEST_WINDOW)
    first = (gauge.first + gauge.end + 1) // 2
    if gauge.end == len(sweep.cells):
        prepare(shop, sweep)
        first = gauge.first = gauge.end = 0
    slide(shop, sweep, gauge, first, min(max(first + width, gauge.end + 1), len(sweep.cells)))
    gauge.window_score = price_trial(sweep, gauge)
    if first == 0:
        # Every column is open here, so rounding does not add up from one sweep to the next.
        gauge.score = gauge.window_score
        if gauge.best_score == math.inf:
            gauge.best_score = gauge.score


@inline
def _judge(sweep: Sweep, gauge: Record) -> bool:
    price = price_trial(sweep, gauge)
    change = price - gauge.window_score
    if change > 0 and (
        change > _HOPELESS * gauge.temperature
        or change > gauge.temperature * exponential(sweep.rng)
    ):
        return False
    if change > 0 and not gauge.best_is_saved:
        _save_best(sweep, gauge)
    gauge.window_score = price
    gauge.score += change
    if change < 0 and gauge.score < gauge.best_score:
        gauge.best_score, gauge.best_is_saved = gauge.score, False
    return True


@inline
def _save_best(sweep: Sweep, gauge: Record) -> None:
    for position in range(len(sweep.cells)):
        cell = sweep.cells[position]
        sweep.best.order[position], sweep.best.choice[cell.op] = cell.op, cell.option
    gauge.best_is_saved = gauge.has_improved = True
