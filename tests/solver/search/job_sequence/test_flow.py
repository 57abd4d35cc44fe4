import itertools

import numpy as np

from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.job_sequence.flow.iterated_greedy import improvable, new_screen
from shoploom.solver.search.job_sequence.flow.openings import (
    expand,
    new_beam,
    new_soft_shop,
    reinsert_softly,
    soften,
)


def shop(seed, jobs):
    """Work and lags, with a machine 0."""
    work, lags = np.random.default_rng(seed).integers(0, 30, (2, jobs, 5)).astype(np.float32)
    work[:, 0] = lags[:, :2] = 0
    return work, lags


def makespan(work, lags, order):
    ends = [0.0] * 5
    for job in order:
        for machine in range(1, 5):
            ready = ends[machine - 1] + lags[job, machine]
            ends[machine] = max(ends[machine], ready) + work[job, machine]
    return float(ends[-1])


def test_screening_names_the_jobs_that_have_a_better_place():
    work, lags = shop(1, 19)
    order, tried = np.arange(19, dtype=np.int32), np.arange(2, 18, dtype=np.int32)
    to_beat = makespan(work, lags, order) - 10
    expected = 0
    for lane, job in enumerate(tried):
        moved = (np.insert(np.delete(order, job), place, job) for place in range(19))
        expected |= any(makespan(work, lags, each) < to_beat for each in moved) << lane
    assert 0 < expected < 2**16 - 1
    screen = new_screen(work, lags, np.zeros(5, np.float32))
    assert improvable(screen, order, tried, to_beat) == expected


def test_a_beam_that_is_wide_enough_keeps_exactly_the_best_orders():
    work, lags = shop(2, 6)
    lengths = {order: makespan(work, lags, order) for order in itertools.permutations(range(6))}
    least = min(lengths.values())
    beam = new_beam(work[:, 1:], lags[:, 1:], np.zeros(4, np.float32), 720, least + 1)
    assert expand(beam, 10_000)
    kept = {tuple(order) for order in beam.orders[0, : beam.state[0]["count"]].tolist()}
    assert kept == {order for order, length in lengths.items() if length == least}


def test_soft_insertions_shorten_an_order_whose_paths_would_overflow_a_float():
    work, lags = shop(3, 400)
    order, soft = np.arange(400, dtype=np.int32), new_soft_shop(400, 4)
    before = makespan(work, lags, order)
    soften(soft, work[:, 1:], lags[:, 1:], 0.3)
    reinsert_softly(soft, order, new_rng(1), 2000, 0.02)
    assert sorted(order) == list(range(400))
    busiest = work.sum(axis=0).max()
    assert makespan(work, lags, order) - busiest < (before - busiest) / 2
