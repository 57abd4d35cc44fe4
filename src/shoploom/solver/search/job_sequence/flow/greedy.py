"""Iterated greedy (Ruiz and Stützle 2007), one insertion at a time so that it can stop anywhere.

A few jobs are taken out and put back, then each job in turn, until none finds a better place.
"""

from shoploom.solver.compiled.model import NEVER
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import below, shuffle
from shoploom.solver.runtime.vectors import WIDTH
from shoploom.solver.search.job_sequence.flow.insertion import FlowShop, insert_best, take_out
from shoploom.solver.search.job_sequence.flow.screening import Screen, improvable
from shoploom.solver.search.job_sequence.walk import Walk, draw_limit, keep_if_best, settle

_MOST_REMOVED = 6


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
            for _ in range(min(jobs, 2 + below(walk.rng, _MOST_REMOVED - 1))):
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
