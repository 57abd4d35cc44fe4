"""Iterated greedy (Ruiz and Stützle 2007), one insertion at a time so that it can stop anywhere.

A few jobs are taken out and put back, then each job in turn, until none finds a better place.
"""

from shoploom.solver.compiled.model import NEVER
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.runtime.rng import below, shuffle
from shoploom.solver.search.job_sequence.flow.insertion import FlowShop, insert_best, take_out
from shoploom.solver.search.job_sequence.walk import Walk, draw_limit, keep_if_best, settle

_MOST_REMOVED = 6


@kernel
def iterate(shop: FlowShop, walk: Walk, tick_price: float, nanoseconds: float) -> None:
    """`nanoseconds` is for one job of the sequence in one insertion."""
    status, progress, order = walk.status[0], shop.progress[0], walk.trial
    jobs = len(order)
    while status.credit > 0:
        status.credit -= 50 + nanoseconds * progress.size
        if progress.size < jobs:
            progress.makespan, progress.failures = insert_best(shop, order, walk.rng, NEVER), 0
        elif progress.failures < jobs:
            progress.turn, place = (progress.turn + 1) % jobs, 0
            while order[place] != shop.turns[progress.turn]:
                place += 1
            take_out(shop, order, place)
            makespan = insert_best(shop, order, walk.rng, progress.makespan)
            progress.failures = 0 if makespan < progress.makespan else progress.failures + 1
            progress.makespan = makespan
        else:
            settle(walk, 0, jobs, draw_limit(walk), tick_price * progress.makespan, 0.0)
            shuffle(walk.rng, shop.turns)
            progress.heads = progress.tails = 0
            for _ in range(min(jobs, 2 + below(walk.rng, _MOST_REMOVED - 1))):
                take_out(shop, order, below(walk.rng, progress.size))
        if progress.size == jobs:
            keep_if_best(walk, tick_price * progress.makespan, 0.0)
