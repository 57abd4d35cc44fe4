"""Changes to the moments: of linked jobs, a job, the rest of a job, or one operation."""

import math

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.options import has_choice, other_option
from shoploom.solver.runtime.arrays import Records
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import below, uniform
from shoploom.solver.search.justification.moments import pull_earlier, push_later
from shoploom.solver.search.justification.shop import Shop
from shoploom.solver.search.justification.state import Manner, Scheme

_EXCHANGE_CHANCE = 0.2
_ORDER_CHANCE = 0.8
_PART_CHANCE = 0.25
_LATER_CHANCE = 0.3
_REASSIGN_CHANCE = 0.3
_FURTHEST, _NEAREST = 20.0, 0.3
"""In operations' lengths."""


@step
def move(data: ProblemData, shop: Shop, scheme: Scheme, manner: Manner) -> None:
    status, rng = scheme.status[0], scheme.rng
    index = below(rng, len(shop.tasks))
    first, end = _block_of(shop, scheme, index)
    if uniform(rng) >= manner.job_chance or end - first == len(shop.tasks):
        first, end = index, index + 1
        _shift(shop, scheme, first, end, _NEAREST * (manner.reach / _NEAREST) ** uniform(rng))
        op, item = shop.tasks[index].op, scheme.trial[index]
        if has_choice(data, op) and uniform(rng) < _REASSIGN_CHANCE:
            item.mode, end = other_option(data, rng, op, item.mode), first
    elif uniform(rng) < _EXCHANGE_CHANCE:
        _exchange(shop, scheme, first, end)
    else:
        rest = index if uniform(rng) < _PART_CHANCE else first
        _shift(shop, scheme, rest, end, _FURTHEST ** uniform(rng))
    if len(data.options) > len(data.ops):
        status.first_free, status.end_free = first, end


@step
def cross(shop: Shop, scheme: Scheme, mate: Records) -> None:
    """Keep a period of the trial, and order what is before and after it as another plan does.

    This is a two-point crossover, by time.
    """
    items, count = scheme.trial, len(shop.tasks)
    one, other = items[below(scheme.rng, count)].moment, items[below(scheme.rng, count)].moment
    opens, closes = min(one, other), max(one, other)
    earliest, latest = _span(mate, 0, count)
    for index in range(count):
        item = items[index]
        if item.moment < opens:
            item.moment, item.mode = opens - 1 - (latest - mate[index].moment), mate[index].mode
        elif item.moment > closes:
            item.moment, item.mode = closes + 1 + (mate[index].moment - earliest), mate[index].mode


@inline
def _block_of(shop: Shop, scheme: Scheme, index: int) -> tuple[int, int]:
    """The items of a job, or more often of all that is linked with it, unless that is all."""
    task = shop.tasks[index]
    if (
        task.end_of_order - task.first_of_order < len(shop.tasks)
        and uniform(scheme.rng) < _ORDER_CHANCE
    ):
        return task.first_of_order, task.end_of_order
    return task.first_of_job, task.end_of_job


@step
def _shift(shop: Shop, scheme: Scheme, first: int, end: int, lengths: float) -> None:
    status = scheme.status[0]
    is_later = uniform(scheme.rng) < (0.5 if status.is_for_makespan else _LATER_CHANCE)
    distance = status.mean_work * (lengths if is_later else -lengths)
    for index in range(first, end):
        scheme.trial[index].moment += distance
    if is_later:
        push_later(shop, scheme.trial, first, end)
    else:
        pull_earlier(shop, scheme.trial, first, end)


@inline
def _exchange(shop: Shop, scheme: Scheme, first: int, end: int) -> None:
    """A block and a rival take each other's span, with their steps spread as they were."""
    items = scheme.trial
    rival, rival_end = _block_of(shop, scheme, _rival(shop, scheme, first, end))
    own_span, rival_span = _span(items, first, end), _span(items, rival, rival_end)
    _stretch(shop, scheme, first, end, rival_span)
    _stretch(shop, scheme, rival, rival_end, own_span)


@inline
def _rival(shop: Shop, scheme: Scheme, first: int, end: int) -> int:
    """An item of the one among a few other jobs that ends nearest to a block."""
    rival, nearest = first, math.inf
    for _ in range(1 + len(shop.tasks) // (12 * (end - first))):
        other = below(scheme.rng, len(shop.tasks))
        last = shop.tasks[other].end_of_job - 1
        gap = abs(scheme.trial[last].moment - scheme.trial[end - 1].moment)
        if gap < nearest and not first <= other < end:
            rival, nearest = other, gap
    return rival


@inline
def _span(items: Records, first: int, end: int) -> tuple[float, float]:
    earliest = latest = items[first].moment
    for index in range(first, end):
        earliest, latest = min(earliest, items[index].moment), max(latest, items[index].moment)
    return earliest, latest


@step
def _stretch(shop: Shop, scheme: Scheme, first: int, end: int, span: tuple[float, float]) -> None:
    items = scheme.trial
    earliest, latest = _span(items, first, end)
    scale = (span[1] - span[0] + 1) / (latest - earliest + 1)
    for index in range(first, end):
        items[index].moment = span[0] + (items[index].moment - earliest) * scale
    push_later(shop, items, first, end)
    pull_earlier(shop, items, first, end)
