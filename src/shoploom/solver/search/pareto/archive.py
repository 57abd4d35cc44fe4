"""The best trade-offs found so far."""

from collections.abc import Iterable, Sequence

import numpy as np

from shoploom.solver.compiled.metrics import MAKESPAN
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import inline
from shoploom.solver.search.pareto.geometry import ROUNDING, at_most, most_crowded
from shoploom.solver.timing.plan import Candidate

_FEWEST_POINTS, _MOST_POINTS = 5, 200
_MOST_ROWS = 20_000


def front_size(data: ProblemData) -> int:
    """How many points to keep: each becomes a whole schedule, to be built, checked and stored."""
    rows = max(1, len(data.ops) + len(data.reservations))
    return min(_MOST_POINTS, max(_FEWEST_POINTS, _MOST_ROWS // rows))


class Archive:
    """Valid plans of which none dominates or equals another. One thread at a time may add."""

    def __init__(self, axes: Sequence[int], capacity: int) -> None:
        self.axes: Indexes = np.array(axes, np.int32)
        """The metrics that are traded off."""
        self.capacity = capacity
        self.members: list[Candidate] = []
        """In rising order of the first metric, then of the others."""
        self.points: Reals = np.zeros((0, len(axes)))
        """A row for each member. Both are replaced on a change, so a reader's copy stays whole."""

    def add(self, candidate: Candidate) -> bool:
        """Whether the plan was taken in. At one point, the shorter makespan wins."""
        if not candidate.is_valid:
            return False
        # Deadlines come before any trade-off.
        breach = candidate.rank[:2]
        if self.members and breach != self.members[0].rank[:2]:
            if breach > self.members[0].rank[:2]:
                return False
            self.members, self.points = [], self.points[:0]
        point = candidate.metrics[self.axes]
        beaten = at_most(point, self.points)
        for index in np.flatnonzero(at_most(self.points, point)):
            is_shorter = candidate.metrics[MAKESPAN] < self.members[index].metrics[MAKESPAN]
            if not (beaten[index] and is_shorter):
                return False
        members = [*(self.members[index] for index in np.flatnonzero(~beaten)), candidate]
        points = np.vstack([self.points[~beaten], point])
        order = np.lexsort(points.T[::-1])
        if len(order) > self.capacity:
            order = np.delete(order, most_crowded(points[order]))
        self.members, self.points = [members[index] for index in order], points[order]
        return len(members) - 1 in order

    def extend(self, candidates: Iterable[Candidate]) -> None:
        for candidate in candidates:
            self.add(candidate)


@inline
def is_covered(points: Reals, axes: Indexes, metrics: Reals) -> bool:
    """Whether one of an archive's points is at least as good as these metrics on every axis."""
    for row in range(len(points)):
        covers = True
        for column in range(len(axes)):
            value = metrics[axes[column]]
            covers &= points[row, column] <= value + ROUNDING * abs(value)
        if covers:
            return True
    return False
