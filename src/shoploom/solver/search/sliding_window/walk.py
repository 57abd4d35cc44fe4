"""Annealing, one window after another."""

import math

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import below, exponential
from shoploom.solver.search.sliding_window.moves import try_move
from shoploom.solver.search.sliding_window.outlook import prepare
from shoploom.solver.search.sliding_window.state import NARROWEST_WINDOW, WIDEST_WINDOW, Sweep
from shoploom.solver.search.sliding_window.window import price_trial, slide

MOVES_PER_WINDOW = 50
_HOPELESS = 12
"""In temperatures: a rise that is not worth drawing a logarithm for."""


@kernel
def anneal_windows(data: ProblemData, sweep: Sweep, windows: int) -> None:
    """Try moves at the status's temperature. The best plan is kept current."""
    status = sweep.status[0]
    for _ in range(windows):
        _next_window(data, sweep, status)
        for _ in range(MOVES_PER_WINDOW):
            first, end = try_move(data, sweep, status)
            if first < end:
                keep = _judge(sweep, status)
                source, target = (sweep.trial, sweep.cells) if keep else (sweep.cells, sweep.trial)
                for position in range(first, end):
                    target[position] = source[position]
    if not status.best_is_saved:
        _save_best(sweep, status)


@inline
def _next_window(data: ProblemData, sweep: Sweep, status: Record) -> None:
    width = NARROWEST_WINDOW + below(sweep.rng, WIDEST_WINDOW - NARROWEST_WINDOW)
    first = (status.first + status.end + 1) // 2
    if status.end == len(sweep.cells):
        prepare(data, sweep)
        first = status.first = status.end = 0
    slide(data, sweep, status, first, min(max(first + width, status.end + 1), len(sweep.cells)))
    status.window_score = price_trial(sweep, status)
    if first == 0:
        # Every column is open here, so rounding does not add up from one sweep to the next.
        status.score = status.window_score
        if status.best_score == math.inf:
            status.best_score = status.score


@inline
def _judge(sweep: Sweep, status: Record) -> bool:
    price = price_trial(sweep, status)
    change = price - status.window_score
    if change > 0 and (
        change > _HOPELESS * status.temperature
        or change > status.temperature * exponential(sweep.rng)
    ):
        return False
    if change > 0 and not status.best_is_saved:
        _save_best(sweep, status)
    status.window_score = price
    status.score += change
    if change < 0 and status.score < status.best_score:
        status.best_score, status.best_is_saved = status.score, False
    return True


@inline
def _save_best(sweep: Sweep, status: Record) -> None:
    for position in range(len(sweep.cells)):
        cell = sweep.cells[position]
        sweep.best_order[position], sweep.best_choice[cell.op] = cell.op, cell.option
    status.best_is_saved = status.has_improved = True
