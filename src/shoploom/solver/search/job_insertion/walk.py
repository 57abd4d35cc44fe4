"""Moves on the moments of a job, and annealing with them."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Record, Records
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import below, exponential, uniform
from shoploom.solver.search.job_insertion.passes import build_backward, build_forward
from shoploom.solver.search.job_insertion.state import Inserter

_PROMISING = 4
"""In temperatures: how far a plan may miss, and still be worth justifying."""
_EXCHANGE_CHANCE = 0.2
_PART_CHANCE = 0.3
"""That only the rest of a job moves, and then again that only one step does."""
_LATER_CHANCE = 0.3
_FURTHEST = 20.0
"""In operations' lengths."""


@kernel
def anneal_jobs(data: ProblemData, inserter: Inserter, moves: int) -> None:
    status, rng = inserter.status[0], inserter.rng
    for _ in range(moves):
        _copy(inserter.kept, inserter.trial)
        job = below(rng, len(data.jobs))
        _move(data, inserter, status, job)
        limit = status.score + status.temperature * exponential(rng)
        has_choice = len(data.options) > len(data.ops)
        score = build_forward(data, inserter, status, job if has_choice else NONE)
        if score <= limit + _PROMISING * status.temperature:
            build_backward(inserter, status)
            score = build_forward(data, inserter, status, NONE)
        if score <= limit:
            status.score = score
            _copy(inserter.trial, inserter.kept)
            if score < status.best_score:
                status.best_score, status.has_improved = score, True
                _copy(inserter.trial, inserter.best)


@inline
def _copy(source: Records, target: Records) -> None:
    for op in range(len(source)):
        target[op] = source[op]


@inline
def _move(data: ProblemData, inserter: Inserter, status: Record, index: int) -> None:
    items, rng, job = inserter.trial, inserter.rng, data.jobs[index]
    if uniform(rng) < _EXCHANGE_CHANCE:
        _exchange(items, job, data.jobs[_rival(data, inserter, index)])
        return
    first, end = job.first_op + 0, job.end_op + 0
    distance = status.mean_work * _FURTHEST ** uniform(rng)
    if uniform(rng) < _PART_CHANCE:
        first += below(rng, end - first)
        if uniform(rng) < _PART_CHANCE:
            end, distance = first + 1, status.mean_work * (0.3 + 2 * uniform(rng))
    if uniform(rng) >= _LATER_CHANCE:
        distance = -distance
    for op in range(first, end):
        items[op].moment += distance
    for op in range(first + 1, job.end_op):
        items[op].moment = max(items[op].moment, items[op - 1].moment)
    for op in range(first - 1, job.first_op - 1, -1):
        items[op].moment = min(items[op].moment, items[op + 1].moment)


@inline
def _rival(data: ProblemData, inserter: Inserter, index: int) -> int:
    """Of a few other jobs, the one that ends nearest to this one."""
    own_end = inserter.trial[data.jobs[index].end_op - 1].moment
    rival, nearest = index, 0.0
    for _ in range(1 + len(data.jobs) // 12):
        other = below(inserter.rng, len(data.jobs))
        gap = abs(inserter.trial[data.jobs[other].end_op - 1].moment - own_end)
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
