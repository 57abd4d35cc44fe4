"""Moves on the moments of a job, and annealing with them."""

from shoploom.solver.arrays import NONE, Record, Records
from shoploom.solver.inserting.passes import build_backward, build_forward
from shoploom.solver.inserting.state import Inserter
from shoploom.solver.jit import inline, kernel
from shoploom.solver.rng import below, exponential, uniform
from shoploom.solver.shop.model import Shop

_PROMISING = 4
"""In temperatures: how far a plan may miss, and still be worth justifying."""
_EXCHANGE_CHANCE = 0.2
_PART_CHANCE = 0.3
"""That only the rest of a job moves, and then again that only one step does."""
_LATER_CHANCE = 0.3
_FURTHEST = 20.0
"""In operations' lengths."""


@kernel
def anneal_jobs(shop: Shop, inserter: Inserter, moves: int) -> None:
    gauge, rng = inserter.gauge[0], inserter.rng
    for _ in range(moves):
        _copy(inserter.kept, inserter.trial)
        job = below(rng, len(shop.jobs))
        _move(shop, inserter, gauge, job)
        limit = gauge.score + gauge.temperature * exponential(rng)
        has_choice = len(shop.options) > len(shop.ops)
        score = build_forward(shop, inserter, gauge, job if has_choice else NONE)
        if score <= limit + _PROMISING * gauge.temperature:
            build_backward(inserter, gauge)
            score = build_forward(shop, inserter, gauge, NONE)
        if score <= limit:
            gauge.score = score
            _copy(inserter.trial, inserter.kept)
            if score < gauge.best_score:
                gauge.best_score, gauge.has_improved = score, True
                _copy(inserter.trial, inserter.best)


@inline
def _copy(source: Records, target: Records) -> None:
    for op in range(len(source)):
        target[op] = source[op]


@inline
def _move(shop: Shop, inserter: Inserter, gauge: Record, index: int) -> None:
    items, rng, job = inserter.trial, inserter.rng, shop.jobs[index]
    if uniform(rng) < _EXCHANGE_CHANCE:
        _exchange(items, job, shop.jobs[_rival(shop, inserter, index)])
        return
    first, end = job.first_op + 0, job.end_op + 0
    distance = gauge.mean_work * _FURTHEST ** uniform(rng)
    if uniform(rng) < _PART_CHANCE:
        first += below(rng, end - first)
        if uniform(rng) < _PART_CHANCE:
            end, distance = first + 1, gauge.mean_work * (0.3 + 2 * uniform(rng))
    if uniform(rng) >= _LATER_CHANCE:
        distance = -distance
    for op in range(first, end):
        items[op].moment += distance
    for op in range(first + 1, job.end_op):
        items[op].moment = max(items[op].moment, items[op - 1].moment)
    for op in range(first - 1, job.first_op - 1, -1):
        items[op].moment = min(items[op].moment, items[op + 1].moment)


@inline
def _rival(shop: Shop, inserter: Inserter, index: int) -> int:
    """Of a few other jobs, the one that ends nearest to this one."""
    own_end = inserter.trial[shop.jobs[index].end_op - 1].moment
    rival, nearest = index, 0.0
    for _ in range(1 + len(shop.jobs) // 12):
        other = below(inserter.rng, len(shop.jobs))
        gap = abs(inserter.trial[shop.jobs[other].end_op - 1].moment - own_end)
        if other != index and (rival == index or gap < nearest):
            rival, nearest = other, gap
    return rival


@inline
def _exchange(items: Records, one: Record, other: Record) -> None:
    """Each job takes the other's first and last moments, with its steps spread as they were."""
    first, last = items[one.first_op].moment, items[one.end_op - 1].moment
    _stretch(items, one, items[other.first_op].moment, items[other.end_op - 1].moment)
    _stretch(items, other, first, last)


@inline
def _stretch(items: Records, job: Record, first: float, last: float) -> None:
    old_first, old_last = items[job.first_op].moment, items[job.end_op - 1].moment
    scale = (last - first + 1) / (old_last - old_first + 1)
    for op in range(job.first_op, job.end_op):
        items[op].moment = first + (items[op].moment - old_first) * scale
