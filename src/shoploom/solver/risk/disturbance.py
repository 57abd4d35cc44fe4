"""Drawing the times that a day really brings."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE, Records
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, normal

REPORT_STREAM, SEARCH_STREAM = 1_000_001, 1_000_002
"""A plan is reported on other samples than those on which it was chosen."""


class Disturbance(NamedTuple):
    variation: float
    now: int
    """A release varies by a share of how far it lies beyond this."""


def sample_seeds(seed: int, stream: int, count: int) -> Rng:
    """Each sample has its own seed, so that it is the same on whichever thread it is drawn."""
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=(stream,))
    return sequence.generate_state(count, np.uint64).astype(np.uint64)


@kernel
def disturb(data: ProblemData, disturbance: Disturbance, rng: Rng, noise: Records) -> float:
    """Draw one sample into `noise`, and return how far the releases moved in all."""
    variation = disturbance.variation
    for op in range(len(data.ops)):
        noise[op].work = _factor(rng, variation)
        if len(data.kinds) > 1:
            noise[op].setup = _factor(rng, variation)
        if data.default_transport != NONE:
            noise[op].transport = _factor(rng, variation)
    moved = 0.0
    for index in range(len(data.jobs)):
        job = data.jobs[index]
        if job.release > disturbance.now:
            slip = int((job.release - disturbance.now) * (_factor(rng, variation) - 1.0))
            earliest = job.ready_at if job.ready_at > job.release else disturbance.now
            for op in range(job.first_op, job.end_op):
                noise[op].release_slip = max(earliest, job.release + slip) - job.ready_at
            moved += slip
    return moved


@inline
def _factor(rng: Rng, variation: float) -> float:
    return max(0.0, 1.0 + variation * normal(rng))
