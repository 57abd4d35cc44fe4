"""The makespan of a flow shop: all places for a job, priced at once from heads and tails.

This is Taillard's (1990) method, with releases, lags and setups. Releases are lags behind a
machine 0 that takes no time.
"""

from typing import NamedTuple

from shoploom.solver.runtime.arrays import Flags, Indexes, Records, Ticks, record
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import Rng, below

PROGRESS = record(ticks="makespan", indexes="size heads tails turn to_try failures")
"""`size` jobs are in the sequence, of which so many from each end have their rows up to date.

`to_try` has a bit for each job from `turns[turn]` on that is still to be moved.
"""


@bundle
class FlowShop(NamedTuple):
    work: Ticks
    """By job and machine."""
    lags: Ticks
    """The wait before the work."""
    setups: Ticks
    """By the families before and after, and by machine. Empty if there are none."""
    families: Indexes
    """For each job, and then that of the machines at the start."""
    anticipatory: Flags
    heads: Ticks
    """Row `i`: when each machine is done with the first `i` jobs."""
    tails: Ticks
    """Row `i`: from when each machine is free for the last `i` jobs, until the end."""
    scratch: Ticks
    turns: Indexes
    progress: Records


@inline
def _follow(shop: FlowShop, head: Ticks, before: int, job: int, ends: Ticks) -> None:
    work, lags, end = shop.work[job], shop.lags[job], 0
    if not len(shop.setups):
        for machine in range(1, len(work)):
            end = ends[machine] = max(end + lags[machine], head[machine]) + work[machine]
        return
    setups = shop.setups[shop.families[before], shop.families[job]]
    for machine in range(1, len(work)):
        ready = end + lags[machine] + (0 if shop.anticipatory[machine] else setups[machine])
        end = ends[machine] = max(ready, head[machine] + setups[machine]) + work[machine]


@inline
def _precede(shop: FlowShop, tail: Ticks, before: int, job: int, lengths: Ticks) -> None:
    work, lags, onward = shop.work[job], shop.lags[job], 0
    if not len(shop.setups):
        for machine in range(len(work) - 1, -1, -1):
            lengths[machine] = max(onward, tail[machine]) + work[machine]
            onward = lengths[machine] + lags[machine]
        return
    setups = shop.setups[shop.families[before], shop.families[job]]
    for machine in range(len(work) - 1, -1, -1):
        length = max(onward, tail[machine]) + work[machine]
        lengths[machine] = length + setups[machine]
        onward = lags[machine] + (length if shop.anticipatory[machine] else lengths[machine])


@inline
def _before(order: Indexes, place: int) -> int:
    return int(order[place - 1]) if place else len(order)


@step
def update_rows(shop: FlowShop, order: Indexes) -> int:
    """Gives the makespan."""
    progress = shop.progress[0]
    size = progress.size
    for place in range(progress.heads, size):
        _follow(shop, shop.heads[place], _before(order, place), order[place], shop.heads[place + 1])
    for count in range(progress.tails, size):
        place = size - 1 - count
        _precede(
            shop, shop.tails[count], _before(order, place), order[place], shop.tails[count + 1]
        )
    progress.heads = progress.tails = size
    return int(shop.heads[size, shop.heads.shape[1] - 1])


@inline
def _makespan_with(shop: FlowShop, order: Indexes, job: int, place: int, limit: int) -> int:
    """With the job put at a place. Anything above the limit stands for any such value."""
    head, behind = shop.heads[place], shop.progress[0].size - place
    work, lags, tail = shop.work[job], shop.lags[job], shop.tails[behind]
    if not len(shop.setups):
        end, makespan = 0, tail[0]
        for machine in range(1, len(work)):
            end = max(end + lags[machine], head[machine]) + work[machine]
            makespan = max(makespan, end + tail[machine])
            if makespan > limit:
                break
        return int(makespan)
    _follow(shop, head, _before(order, place), job, shop.scratch)
    if behind:
        # The next job's setups change too.
        _follow(shop, shop.scratch, job, order[place], shop.scratch)
        tail = shop.tails[behind - 1]
    makespan = 0
    for machine in range(len(work)):
        makespan = max(makespan, shop.scratch[machine] + tail[machine])
    return int(makespan)


@step
def insert_best(shop: FlowShop, order: Indexes, rng: Rng, limit: int) -> int:
    """Put the job right behind the sequence at one of its best places, and give the makespan.

    Some place is known to be within the limit.
    """
    progress = shop.progress[0]
    size, job, best, ties = progress.size, order[progress.size], 0, 0
    update_rows(shop, order)
    for place in range(size + 1):
        makespan = _makespan_with(shop, order, job, place, limit)
        if makespan <= limit:
            ties, limit = 1 if makespan < limit else ties + 1, makespan
            if below(rng, ties) == 0:
                best = place
    for place in range(size, best, -1):
        order[place] = order[place - 1]
    order[best] = job
    progress.size, progress.heads, progress.tails = size + 1, best, max(0, size - best - 1)
    return limit


@step
def take_out(shop: FlowShop, order: Indexes, place: int) -> None:
    """The job goes right behind the sequence."""
    progress, job = shop.progress[0], order[place]
    progress.size -= 1
    for later in range(place, progress.size):
        order[later] = order[later + 1]
    order[progress.size] = job
    progress.heads = min(progress.heads, place)
    progress.tails = max(0, min(progress.tails, progress.size - place - 1))
