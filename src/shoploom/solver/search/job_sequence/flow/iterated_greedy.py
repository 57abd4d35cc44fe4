"""Iterated greedy (Ruiz and Stützle 2007), one insertion at a time so that it can stop anywhere.

A few jobs are taken out and put back, then each job in turn, until none finds a better place.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import Flags, Indexes, Records, Ticks, record
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, shuffle
from shoploom.solver.runtime.vectors import (
    WIDTH,
    Floats,
    aligned,
    at_most,
    larger,
    load,
    minus,
    plus,
    spread,
    store,
    times,
)
from shoploom.solver.search.job_sequence.decoder import Walk, draw_limit, keep_if_best, settle
from shoploom.solver.search.job_sequence.routes import routing_lags
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.search.tables import changeovers, ready_times

# The makespan of a flow shop: all places for a job, priced at once from heads and tails. This is
# Taillard's (1990) method, with releases, lags and setups. Releases are lags behind a machine 0
# that takes no time.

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


def setup_count(data: ProblemData) -> int:
    kinds = data.options["kind"].reshape(len(data.jobs), -1)
    return int(len(np.unique(kinds, axis=0)) ** 2 * kinds.shape[1])


def flow_shop(data: ProblemData) -> FlowShop:
    jobs = len(data.jobs)
    options = data.options.reshape(jobs, -1)
    machines, lags = data.machines[options["site"][0]], routing_lags(data).reshape(jobs, -1)
    lags[:, 0] = ready_times(data)[data.jobs["first_op"]]
    kinds = _with_machine_0(np.vstack([options["kind"], machines["kind"]]))
    kinds, families = np.unique(kinds, axis=0, return_inverse=True)
    setups = changeovers(data, kinds[:, None], kinds)[0]
    heads, tails = np.zeros((2, jobs + 1, len(machines) + 1), np.int64)
    heads[0, 1:] = machines["free_at"]
    return FlowShop(
        work=_with_machine_0(options["work"]),
        lags=_with_machine_0(lags),
        setups=setups if setups.any() else setups[:0],
        families=families.ravel().astype(np.int32),
        anticipatory=np.append(True, machines["anticipatory"]),
        heads=heads,
        tails=tails,
        scratch=np.zeros(len(machines) + 1, np.int64),
        turns=np.arange(jobs, dtype=np.int32),
        progress=np.zeros(4, PROGRESS),
    )


def _with_machine_0(columns: NDArray[Any]) -> NDArray[Any]:
    return np.pad(columns, ((0, 0), (1, 0)))


# Which of sixteen jobs have a better place, found at the cost of trying about two. Each lane of a
# vector has the heads and tails of the order without one job. Floats may round, so this only tells
# which jobs are worth an exact try. It knows no setups.


@bundle
class Screen(NamedTuple):
    """Times are in grains, and the machines include machine 0."""

    work: Floats
    """By job and machine. With no jobs, nothing is screened."""
    lags: Floats
    free_at: Floats
    present: Floats
    """A vector for each job, which is 0 in the lane that leaves it out, and else 1."""
    own_work: Floats
    """A vector for each machine, of the jobs that are left out."""
    own_lags: Floats
    head: Floats
    tails: Floats
    """By place, a vector for each machine."""


def new_screen(work: Floats, lags: Floats, free_at: Floats) -> Screen:
    jobs, row = len(work), len(free_at) * WIDTH
    own_work, own_lags, head = (aligned(row) for _ in range(3))
    tails = aligned((jobs + 1) * row).reshape(-1, row)
    present = aligned(jobs * WIDTH, 1.0)
    return Screen(work, lags, free_at, present, own_work, own_lags, head, tails)


@kernel
def improvable(screen: Screen, order: Indexes, tried: Indexes, makespan: float) -> int:
    """A bit for each of the jobs `tried`, if moving it alone would shorten the makespan."""
    machines = len(screen.free_at)
    for lane in range(len(tried)):
        screen.present[tried[lane] * WIDTH + lane] = 0.0
        for machine in range(machines):
            screen.own_work[machine * WIDTH + lane] = screen.work[tried[lane], machine]
            screen.own_lags[machine * WIDTH + lane] = screen.lags[tried[lane], machine]
    _fill_tails(screen, order)
    for machine in range(machines):
        store(screen.head, machine * WIDTH, spread(screen.free_at[machine]))
    gain = spread(0.0)
    for place in range(len(order) + 1):
        job, tail = order[min(place, len(order) - 1)], screen.tails[place]
        work, lags, present = screen.work[job], screen.lags[job], load(screen.present, job * WIDTH)
        end = own_end = spread(0.0)
        longest = load(tail, 0)
        for machine in range(1, machines):
            cell = machine * WIDTH
            free_at = load(screen.head, cell)
            own_end = larger(plus(own_end, load(screen.own_lags, cell)), free_at)
            own_end = plus(own_end, load(screen.own_work, cell))
            longest = larger(longest, plus(own_end, load(tail, cell)))
            end = larger(plus(end, times(present, spread(lags[machine]))), free_at)
            end = plus(end, times(present, spread(work[machine])))
            store(screen.head, cell, end)
        gain = larger(gain, minus(spread(makespan), longest))
    for lane in range(len(tried)):
        screen.present[tried[lane] * WIDTH + lane] = 1.0
    return int(at_most(spread(max(0.5, 1e-6 * makespan)), gain) & ((1 << len(tried)) - 1))


@step
def _fill_tails(screen: Screen, order: Indexes) -> None:
    for place in range(len(order) - 1, -1, -1):
        job, tail, later = order[place], screen.tails[place], screen.tails[place + 1]
        work, lags, present = screen.work[job], screen.lags[job], load(screen.present, job * WIDTH)
        onward = spread(0.0)
        for machine in range(len(work) - 1, -1, -1):
            length = larger(onward, load(later, machine * WIDTH))
            length = plus(length, times(present, spread(work[machine])))
            store(tail, machine * WIDTH, length)
            onward = plus(length, times(present, spread(lags[machine])))


@kernel
def iterate(
    shop: FlowShop, screen: Screen, walk: Walk, grain: int, tick_price: float, nanoseconds: float
) -> None:
    """`nanoseconds` is for one job of the sequence in one insertion."""
    status, progress, order = walk.status[0], shop.progress[0], walk.trial
    jobs = len(order)
    while status.credit > 0:
        status.credit -= 50 + nanoseconds * progress.size
        if progress.size < jobs:
            progress.makespan, progress.failures = insert_best(shop, order, walk.rng, NEVER), 0
        elif progress.to_try:
            _move_next_job(shop, walk)
        elif progress.failures < jobs:
            progress.turn = progress.turn + WIDTH if progress.turn + WIDTH < jobs else 0
            tried = shop.turns[progress.turn : progress.turn + WIDTH]
            progress.failures += len(tried)
            progress.to_try = (1 << len(tried)) - 1
            if len(screen.work):
                progress.to_try = improvable(screen, order, tried, progress.makespan / grain)
                # Moves to places that are just as good keep the search from standing still.
                progress.to_try |= 1
        else:
            settle(walk, 0, jobs, draw_limit(walk), tick_price * progress.makespan, 0.0)
            shuffle(walk.rng, shop.turns)
            progress.heads = progress.tails = 0
            for _ in range(min(jobs, 2 + below(walk.rng, TUNING.most_removed - 1))):
                take_out(shop, order, below(walk.rng, progress.size))
        if progress.size == jobs:
            keep_if_best(walk, tick_price * progress.makespan, 0.0)


@inline
def _move_next_job(shop: FlowShop, walk: Walk) -> None:
    progress, lane, place = shop.progress[0], 0, 0
    while not progress.to_try >> lane & 1:
        lane += 1
    progress.to_try -= 1 << lane
    while walk.trial[place] != shop.turns[progress.turn + lane]:
        place += 1
    take_out(shop, walk.trial, place)
    makespan = insert_best(shop, walk.trial, walk.rng, progress.makespan)
    if makespan < progress.makespan:
        progress.makespan, progress.failures = makespan, 0
