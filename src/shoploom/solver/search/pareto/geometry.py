"""The shape of a set of points. A row is a point, and less is better in every column."""

import numpy as np

from shoploom.solver.runtime.arrays import Flags, Reals

ROUNDING = 1e-12
"""Values that differ by less than this share are equal."""


def at_most(values: Reals, limits: Reals) -> Flags:
    """Whether a point is nowhere above another; either side may be many points."""
    return np.asarray((values <= limits + ROUNDING * np.abs(limits)).all(axis=-1))


def normalised(points: Reals) -> Reals:
    """Each column scaled to run from 0 to 1, so that units do not matter."""
    span = np.ptp(points, axis=0)
    return np.asarray((points - points.min(axis=0)) / np.where(span > 0, span, 1.0))


def knee(points: Reals) -> int:
    """The point past which a gain in one metric costs a larger share of the others.

    With two metrics it is the one farthest below the line between the two ends. Among equals,
    as on a straight front, the most balanced wins.
    """
    scaled = normalised(points)
    return int(np.lexsort((scaled.max(axis=1).round(9), scaled.sum(axis=1).round(9)))[0])


def most_crowded(points: Reals) -> int:
    """The point that a front misses least: nearest to its neighbours, and best in no metric."""
    scaled = normalised(points)
    distances = np.linalg.norm(scaled[:, None] - scaled, axis=2)
    # The nearest of all is the point itself.
    room = np.sort(distances, axis=1)[:, 1:3].sum(axis=1)
    room[points.argmin(axis=0)] = np.inf
    return int(room.argmin())
