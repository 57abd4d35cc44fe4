"""The population: good plans, kept apart by a distance that shrinks as the budget is spent.

The idea is from Constantino and Segura, "A parallel memetic algorithm with explicit management of
diversity for the job shop scheduling problem".
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes
from shoploom.solver.search.population.improver import Style
from shoploom.solver.timing.plan import Candidate


class Member(NamedTuple):
    candidate: Candidate
    style: Style
    machine: Indexes
    rank: Indexes
    """Each operation's place on its machine."""


def member_of(data: ProblemData, candidate: Candidate, style: Style) -> Member:
    plan = candidate.plan
    machine = data.options["machine"][plan.choice]
    by_machine = plan.order[np.argsort(machine[plan.order], kind="stable")]
    grouped = machine[by_machine]
    rank = np.empty_like(plan.order)
    rank[by_machine] = np.arange(len(rank)) - np.searchsorted(grouped, grouped)
    return Member(candidate, style, machine, rank)


def distance(one: Member, other: Member) -> float:
    shifts = np.abs(one.rank - other.rank)
    return float(np.where(one.machine == other.machine, shifts, shifts.mean() + 1).sum())


class Pool:
    def __init__(self) -> None:
        self.members: list[Member] = []
        self._distances = np.zeros((0, 0))
        self._first_spread = 0.0

    def add(self, member: Member, size: int, spacing: float) -> None:
        """`spacing` is how near two members may be, as a share of the first members' distance."""
        row = [distance(member, other) for other in self.members]
        self.members.append(member)
        self._distances = np.pad(self._distances, (0, 1), constant_values=np.inf)
        self._distances[-1, :-1] = self._distances[:-1, -1] = row
        while len(self.members) > size:
            if not self._first_spread:
                self._first_spread = float(self._distances[np.isfinite(self._distances)].mean())
            self._remove(self._weakest(spacing * self._first_spread))

    def _weakest(self, least_distance: float) -> int:
        nearest = np.unravel_index(self._distances.argmin(), self._distances.shape)
        is_crowded = self._distances[nearest] <= least_distance
        suspects = sorted(map(int, nearest)) if is_crowded else range(len(self.members))
        return max(suspects, key=lambda index: self.members[index].candidate.rank)

    def _remove(self, index: int) -> None:
        del self.members[index]
        self._distances = np.delete(np.delete(self._distances, index, 0), index, 1)
