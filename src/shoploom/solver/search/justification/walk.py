"""Annealing in which each move is followed by a pass, and a promising one by justification."""

import math

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Records
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import below, exponential, uniform
from shoploom.solver.search.justification.moments import set_moments, sort_by_moment
from shoploom.solver.search.justification.moves import move
from shoploom.solver.search.justification.passes import serial_pass
from shoploom.solver.search.justification.scoring import score_of, set_due_dates
from shoploom.solver.search.justification.shop import FORWARD, Shop
from shoploom.solver.search.justification.state import Manner, Scheme
from shoploom.solver.timing.prices import Prices


@kernel
def anneal(
    data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, manner: Manner, moves: int
) -> None:
    """Try moves at the status's temperature. A plan with no score yet is first built as it is."""
    status, rng = scheme.status[0], scheme.rng
    for _ in range(moves):
        _copy(scheme.kept, scheme.trial)
        is_new, status.side = status.score == math.inf, status.kept_side
        side = below(rng, 2) if status.is_reversible else FORWARD
        blur = 0.0 if is_new else manner.blur
        set_moments(shop, scheme, side, blur * uniform(rng))
        for _ in range(0 if is_new else 1 + below(rng, manner.most_moves)):
            move(data, shop, scheme, manner)
        limit = status.score + status.temperature * exponential(rng)
        score = _build(data, shop, scheme, prices, side, blur == 0)
        if not is_new and score <= limit + manner.promising * status.temperature:
            score = _justify(data, shop, scheme, prices, blur)
        if score <= limit:
            status.score, status.kept_side = score, status.side
            _copy(scheme.trial, scheme.kept)
            if score < status.best_score:
                status.best_score, status.best_side, status.has_improved = score, status.side, True
                _copy(scheme.trial, scheme.best)


@inline
def _justify(data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, blur: float) -> float:
    """Push all work as late as costs nothing, so that the next pass lets urgent work go first.

    This is the double justification of Valls, Ballestín and Quintanilla (2005).
    """
    score = 0.0
    for _ in range(2):
        side = 1 - scheme.status[0].side
        set_moments(shop, scheme, side, blur * uniform(scheme.rng))
        score = _build(data, shop, scheme, prices, side, blur == 0)
    return score


@step
def _build(
    data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, side: int, exactly: bool
) -> float:
    """One pass, and its score if it has one."""
    status = scheme.status[0]
    status.side, status.origin = side, 0.0
    is_true = side == FORWARD or status.is_reversible
    if not is_true:
        set_due_dates(data, shop, scheme, prices)
    sort_by_moment(scheme, side, exactly)
    serial_pass(data, shop, scheme)
    status.first_free = status.end_free = 0
    return score_of(data, shop, scheme, prices) if is_true else math.inf


@inline
def _copy(source: Records, target: Records) -> None:
    for index in range(len(source)):
        target[index] = source[index]
