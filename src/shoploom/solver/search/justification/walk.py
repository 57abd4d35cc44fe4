"""Annealing of several plans. A pass follows each move, and justification a promising one."""

import math

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Records
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import below, exponential, uniform
from shoploom.solver.search.justification.moments import set_moments, sort_by_moment
from shoploom.solver.search.justification.moves import cross, move
from shoploom.solver.search.justification.passes import serial_pass
from shoploom.solver.search.justification.scoring import score_of, set_due_dates
from shoploom.solver.search.justification.shop import FORWARD, Shop
from shoploom.solver.search.justification.state import Manner, Scheme
from shoploom.solver.timing.prices import Prices

_SCRAMBLE = 2
"""Moves for each item, which make a new member."""


@kernel
def anneal(
    data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, manner: Manner, moves: int
) -> None:
    """Vary each member in turn, at the status's temperature. A child replaces only its parent."""
    status, rng, size = scheme.status[0], scheme.rng, len(scheme.trial)
    for _ in range(moves):
        number, status.turn = status.turn, (status.turn + 1) % status.member_count
        member, items = scheme.members[number], scheme.kept[number * size : (number + 1) * size]
        side = below(rng, 2) if status.is_reversible else FORWARD
        is_new = member.score == math.inf
        blur = 0.0 if is_new else manner.blur
        _copy(items, scheme.trial)
        is_far = _vary(data, shop, scheme, manner, number, side, blur * uniform(rng))
        limit = member.score + status.temperature * exponential(rng)
        score = _build(data, shop, scheme, prices, side, blur == 0)
        if is_far or (not is_new and score <= limit + manner.promising * status.temperature):
            score = _justify(data, shop, scheme, prices, blur)
        if score <= limit:
            member.score, member.side = score, status.side
            _copy(scheme.trial, items)
            if score < status.best_score:
                status.best_score, status.best_side, status.has_improved = score, status.side, True
                _copy(scheme.trial, scheme.best)


@inline
def _vary(
    data: ProblemData,
    shop: Shop,
    scheme: Scheme,
    manner: Manner,
    number: int,
    side: int,
    share: float,
) -> bool:
    """Give the trial moments like a member's, and say whether they differ in many places."""
    status, rng, member = scheme.status[0], scheme.rng, scheme.members[number]
    set_moments(shop, scheme.trial, member.side, side, share)
    if member.score == math.inf:
        # All begin as the same plan, and only the first stays so.
        for _ in range(_SCRAMBLE * len(shop.tasks) if number else 0):
            move(data, shop, scheme, manner)
        status.first_free, status.end_free = 0, len(shop.tasks) if number else 0
        return number > 0
    mate = below(rng, status.member_count)
    if mate != number and uniform(rng) < manner.cross_chance:
        items = scheme.kept[mate * len(scheme.trial) : (mate + 1) * len(scheme.trial)]
        set_moments(shop, items, scheme.members[mate].side, side, share)
        cross(shop, scheme, items)
        return True
    for _ in range(1 + below(rng, manner.most_moves)):
        move(data, shop, scheme, manner)
    return False


@inline
def _justify(data: ProblemData, shop: Shop, scheme: Scheme, prices: Prices, blur: float) -> float:
    """Push all work as late as costs nothing, so that the next pass lets urgent work go first.

    This is the double justification of Valls, Ballestín and Quintanilla (2005).
    """
    score = 0.0
    for _ in range(2):
        side = 1 - scheme.status[0].side
        set_moments(shop, scheme.trial, 1 - side, side, blur * uniform(scheme.rng))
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
