"""Random numbers from explicit state, so that every thread's draws repeat. This is SplitMix64."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.runtime.jit import inline

Rng = NDArray[np.uint64]


def new_rng(seed: int, *stream: int) -> Rng:
    """An independent generator for each `stream` of a seed."""
    # Padded to two cache lines, so that threads never write to the same one.
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=stream)
    return sequence.generate_state(16, np.uint64).astype(np.uint64)


@inline
def _bits(rng: Rng) -> Any:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(rng: Rng) -> float:
    """In [0, 1)."""
    return float(np.int64(_bits(rng) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, limit: int) -> int:
    """In range(limit), for a limit below 2**31."""
    return int((np.int64(_bits(rng) >> np.uint64(32)) * limit) >> 32)


@inline
def exponential(rng: Rng) -> float:
    return -math.log(1.0 - uniform(rng))


@inline
def normal(rng: Rng) -> float:
    return math.sqrt(2.0 * exponential(rng)) * math.cos(2.0 * math.pi * uniform(rng))


@inline
def shuffle(rng: Rng, values: NDArray[Any]) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
