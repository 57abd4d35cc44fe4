"""NSGA-II's ranks and crowding distances (Deb, Pratap, Agarwal and Meyarivan)."""

import numpy as np

from shoploom.solver.runtime.arrays import NONE, Indexes, Reals
from shoploom.solver.runtime.jit import inline, kernel


def survivors(points: Reals, count: int) -> Indexes:
    """The best so many, best first: by rank, and within a rank the least crowded."""
    ranks = dominance_ranks(points)
    return np.lexsort((-crowding(points, ranks), ranks))[:count].astype(np.int32)


def dominance_ranks(points: Reals) -> Indexes:
    """0 for the points that none dominates, and so on.

    A point ranks behind an equal one in an earlier row, so that copies do not crowd out the rest.
    """
    order = np.lexsort(points.T[::-1])
    ranks = np.zeros(len(points), np.int32)
    _rank_sorted(points[order], ranks, np.zeros_like(ranks), np.zeros_like(ranks))
    ranks[order] = ranks.copy()
    return ranks


def crowding(points: Reals, ranks: Indexes) -> Reals:
    """Over the metrics, the gap between a point's neighbours as a share of its rank's range."""
    distances = np.zeros(len(points))
    sizes = np.bincount(ranks)
    lasts = np.cumsum(sizes) - 1
    firsts = lasts - sizes + 1
    for column in np.minimum(points, np.finfo(np.float64).max).T:
        order = np.lexsort((column, ranks))
        values = column[order]
        spans = np.repeat(values[lasts] - values[firsts], sizes)
        gaps = np.abs(np.roll(values, -1) - np.roll(values, 1))
        gaps[firsts] = gaps[lasts] = np.inf
        distances[order] += gaps / np.where(spans > 0, spans, 1.0)
    return distances


@kernel
def _rank_sorted(points: Reals, ranks: Indexes, newest: Indexes, previous: Indexes) -> None:
    """In sorted order only an earlier point can dominate, and the rank is found by bisection.

    Each rank is a list, from its `newest` member back through `previous`.
    """
    rank_count = 0
    for row in range(len(points)):
        low, high = 0, rank_count
        while low < high:
            middle = (low + high) // 2
            member = newest[middle]
            while member != NONE and not _covers(points[member], points[row]):
                member = previous[member]
            low, high = (low, middle) if member == NONE else (middle + 1, high)
        ranks[row], previous[row] = low, newest[low] if low < rank_count else NONE
        newest[low], rank_count = row, max(rank_count, low + 1)


@inline
def _covers(point: Reals, other: Reals) -> bool:
    covers = True
    for axis in range(len(point)):
        covers &= point[axis] <= other[axis]
    return covers
