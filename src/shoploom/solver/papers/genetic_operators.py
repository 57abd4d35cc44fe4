"""Crossover, mutation and selection, for the genetic algorithms."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, exponential

Genes = NDArray[Any]
Keys = NDArray[np.float32]


@inline
def copy_genes(source: Genes, target: Genes) -> None:
    for locus in range(len(source)):
        target[locus] = source[locus]


@inline
def two_of(rng: Rng, count: int) -> tuple[int, int]:
    """Two different numbers in range(count), or 0 twice if there is only one."""
    one = below(rng, count)
    return one, (one + 1 + below(rng, count - 1)) % count


@inline
def cut_points(rng: Rng, length: int) -> tuple[int, int]:
    """A random range of loci that is not empty."""
    one, other = two_of(rng, length + 1)
    return min(one, other), max(one, other)


@inline
def any_option(data: ProblemData, rng: Rng, op: int) -> int:
    operation = data.ops[op]
    return int(operation.first_option + below(rng, operation.end_option - operation.first_option))


@inline
def swap(genes: Genes, one: int, other: int) -> None:
    genes[one], genes[other] = genes[other], genes[one]


@kernel
def swap_mutation(rng: Rng, genes: Genes) -> None:
    one, other = two_of(rng, len(genes))
    swap(genes, one, other)


@kernel
def pmx(
    base: Indexes, donor: Indexes, first: int, end: int, child: Indexes, locus_of: Indexes
) -> None:
    """Partially matched crossover (Goldberg and Lingle) of two orders of the same numbers.

    The child is `base` with the donor's genes swapped into range(first, end). `locus_of` is
    scratch space that every gene can index.
    """
    for locus in range(len(base)):
        child[locus], locus_of[base[locus]] = base[locus], locus
    for locus in range(first, end):
        other = locus_of[donor[locus]]
        locus_of[child[locus]], locus_of[donor[locus]] = other, locus
        swap(child, locus, other)


@kernel
def uniform_crossover(rng: Rng, one: Genes, other: Genes, bias: float, child: Genes) -> None:
    """Each gene comes from `one` with probability `bias`, else from `other`."""
    # Each locus hashes its own draw from one seed and reads both genes, so the loop vectorises.
    seed, limit = below(rng, 2**31 - 1), int(bias * 2**32)
    for locus in range(len(child)):
        own, foreign = one[locus], other[locus]
        child[locus] = own if _scrambled(seed + locus) < limit else foreign


@inline
def _scrambled(number: int) -> Any:
    """MurmurHash3's final mix of 32 bits."""
    bits = np.uint32(number)
    bits = np.uint32((bits ^ (bits >> np.uint32(16))) * np.uint32(0x85EBCA6B))
    bits = np.uint32((bits ^ (bits >> np.uint32(13))) * np.uint32(0xC2B2AE35))
    return np.uint32(bits ^ (bits >> np.uint32(16)))


@inline
def random_key(rng: Rng) -> float:
    """Strictly between 0 and 1, in single precision too."""
    return (below(rng, 2**23) + 0.5) / 2**23


@kernel
def redraw_keys(rng: Rng, keys: Keys, rate: float) -> None:
    """Draw each key afresh with probability `rate`, skipping from one such key to the next."""
    if rate <= 0.0:
        return
    mean_gap = -1.0 / math.log1p(-rate) if rate < 1.0 else 0.0
    locus = 0
    while True:
        locus += int(min(mean_gap * exponential(rng), len(keys)))
        if locus >= len(keys):
            return
        keys[locus] = random_key(rng)
        locus += 1
