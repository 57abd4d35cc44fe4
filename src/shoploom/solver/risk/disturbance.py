"""Drawing the times that a day really brings."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import NONE, Records, Ticks
from shoploom.solver.jit import inline, kernel
from shoploom.solver.rng import Rng, normal
from shoploom.solver.shop.model import NEVER, Shop

REPORT_STREAM, SEARCH_STREAM = 1_000_001, 1_000_002
"""A plan is reported on other samples than those on which it was chosen."""


class Disturbance(NamedTuple):
    variation: float
    now: int
    """A release varies by a share of how far it lies beyond this."""
    earliest: Ticks
    """For each job, when it could begin were it not for its release."""


def new_disturbance(shop: Shop, variation: float) -> Disturbance:
    """For a shop that has not started."""
    jobs = shop.jobs
    earliest = np.where(jobs["ready_at"] > jobs["release"], jobs["ready_at"], 0)
    return Disturbance(float(variation), 0, earliest)


def sample_seeds(seed: int, stream: int, count: int) -> Rng:
    """Each sample has its own seed, so that it is the same on whichever thread it is drawn."""
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=(stream,))
    return sequence.generate_state(count, np.uint64).astype(np.uint64)


def with_overtime(shop: Shop) -> Shop:
    """The shop with no machine's last stretch ending, so that work that overruns it is finished."""
    stretches = shop.stretches.copy()
    closed = np.flatnonzero((stretches["start"] == NEVER) & (stretches["worked_before"] > 0))
    stretches["end"][closed - 1] = stretches["end"][closed]
    # A look-up of a late moment starts from the row that stood for never.
    stretches[closed] = stretches[closed - 1]
    return shop._replace(stretches=stretches)


@kernel
def disturb(shop: Shop, disturbance: Disturbance, rng: Rng, noise: Records) -> float:
    """Draw one sample into `noise`, and return how far the releases moved in all."""
    variation = disturbance.variation
    for op in range(len(shop.ops)):
        noise[op].work = _factor(rng, variation)
        if len(shop.kinds) > 1:
            noise[op].setup = _factor(rng, variation)
        if shop.default_transport != NONE:
            noise[op].transport = _factor(rng, variation)
    moved = 0.0
    for index in range(len(shop.jobs)):
        job = shop.jobs[index]
        if job.release > disturbance.now:
            slip = int((job.release - disturbance.now) * (_factor(rng, variation) - 1.0))
            ready_at = max(disturbance.earliest[index], job.release + slip)
            noise[job.first_op].release_slip = ready_at - job.ready_at
            moved += slip
    return moved


@inline
def _factor(rng: Rng, variation: float) -> float:
    return max(0.0, 1.0 + variation * normal(rng))
