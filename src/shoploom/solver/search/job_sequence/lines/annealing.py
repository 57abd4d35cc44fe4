"""The walk on lines. Its hint is the sum of their ends, which favours short setups."""

import math

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.search.job_sequence.idle_time import Sequence
from shoploom.solver.search.job_sequence.lines.moves import draw_line_move, least_rise
from shoploom.solver.search.job_sequence.lines.pricing import adopt_lines, run_line
from shoploom.solver.search.job_sequence.lines.state import Lines
from shoploom.solver.search.job_sequence.walk import Walk, draw_limit, make_move, settle
from shoploom.solver.timing.prices import peak_price

_DRAW, _BOUND, _JOB, _IDLING_JOB = 30, 35, 6, 25
"""Nanoseconds."""


@kernel
def anneal(data: ProblemData, shop: Lines, sequence: Sequence, walk: Walk) -> None:
    status, order = walk.status[0], walk.order
    if not status.is_priced:
        adopt_lines(data, shop, sequence, order, 0, len(order))
        price, makespan, tardiness, ends = _other_lines(shop, NONE, NONE)
        score = price + peak_price(data, shop.prices, makespan, tardiness)
        settle(walk, 0, 0, math.inf, score, ends)
    while status.credit > 0:
        status.credit -= _DRAW
        a, b, c, d = draw_line_move(shop, order, walk.rng)
        if a < d:
            status.credit -= _BOUND + len(shop.lines)
            limit = draw_limit(walk)
            if not _is_hopeless(data, shop, walk, a, b, c, d, limit):
                _try(data, shop, sequence, walk, a, b, c, d, limit)


@inline
def _other_lines(shop: Lines, one: int, other: int) -> tuple[float, int, int, float]:
    """Their price, their last end, their greatest tardiness and the sum of their ends."""
    price, makespan, tardiness, ends = 0.0, 0, 0, 0.0
    for number in range(len(shop.lines)):
        line = shop.lines[number]
        if number != one and number != other:
            price, tardiness = price + line.price, max(tardiness, line.tardiness)
            makespan, ends = max(makespan, line.end), ends + line.end
    return price, makespan, tardiness, ends


@inline
def _is_hopeless(
    data: ProblemData, shop: Lines, walk: Walk, a: int, b: int, c: int, d: int, limit: float
) -> bool:
    one, other = shop.places[a - 1].line, shop.places[c - 1].line
    if a <= shop.lines[one].last_idle or c <= shop.lines[other].last_idle or shop.prices.tardy_job:
        return False
    rise, one_end, other_end = least_rise(shop, walk.order, a, b, c, d)
    price, makespan, tardiness, ends = _other_lines(shop, one, other)
    price += rise + shop.lines[one].price + shop.lines[other].price * (one != other)
    makespan = max(makespan, one_end, other_end)
    price += peak_price(data, shop.prices, makespan, max(tardiness, shop.places[a - 1].tardiness))
    return bool(price + walk.status[0].tilt * (ends + one_end + other_end * (one != other)) > limit)


@step
def _try(
    data: ProblemData,
    shop: Lines,
    sequence: Sequence,
    walk: Walk,
    a: int,
    b: int,
    c: int,
    d: int,
    limit: float,
) -> None:
    status, idles = walk.status[0], shop.prices.earliness > 0
    one, other = shop.places[a - 1].line, shop.places[c - 1].line
    price, makespan, tardiness, ends = _other_lines(shop, one, other)
    make_move(walk, a, b, c, d)
    # Idle time is priced as a credit for work, so a sum may still fall.
    most = math.inf if shop.prices.idle else limit
    for side in range(1 + (one != other)):
        behind, shift = (c - 1, d - c - (b - a)) if side else (a - 1, 0)
        if idles:
            behind = shop.lines[shop.places[behind].line].first_place
        own, end, late, count = run_line(
            data, shop, sequence, walk.trial, behind + 1 + shift, behind, most - price
        )
        price, ends = price + own, ends + end
        makespan, tardiness = max(makespan, end), max(tardiness, late)
        status.credit -= _BOUND + count * (_IDLING_JOB if idles else _JOB)
    score = price + peak_price(data, shop.prices, makespan, tardiness)
    if settle(walk, a, d, limit, score, ends):
        first, end = shop.lines[one].first_place, shop.lines[other].end_place
        adopt_lines(data, shop, sequence, walk.order, first, end)
        status.credit -= (end - first) * (_JOB + (_IDLING_JOB if idles else _JOB))
