"""Short annealings under changing weights, which feed one archive.

A weighted sum is least only at the front's convex corners. The points between are found because
every plan that a walk passes is held against the archive.
"""

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT, TOTAL_COST
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.search.annealing.state import Walk
from shoploom.solver.search.annealing.walk import anneal, walk_on
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.pareto.archive import Archive, is_covered
from shoploom.solver.search.pareto.assignments import held_to, promising_plan
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Plan, assess
from shoploom.solver.timing.prices import Prices, aiming_at, typical_change
from shoploom.solver.timing.state import new_timing

_FEWEST_EPISODES = 12
_COOLEST, _COLD = 0.2, 0.05
"""A walk starts between the first of these temperatures and 1, and ends at the second."""
_MOST_HELD = 0.6
"""The share of the episodes that hold a promising choice of options, in a small shop."""
_SMALL = 100


def weights_for(data: ProblemData, archive: Archive, shares: Reals) -> Reals:
    """Each axis weighs by its share, whatever its unit."""
    units = [
        typical_change(aiming_at(data, row, 0.0)) or 1 for row in np.eye(METRIC_COUNT)[archive.axes]
    ]
    weights = np.zeros(METRIC_COUNT)
    weights[archive.axes] = shares / np.maximum(np.ptp(archive.points, axis=0), units)
    return weights


class Exploration(Search):
    def __init__(self, context: Context, archive: Archive) -> None:
        self.team, self.archive = context.team, archive
        self.explorers = [_Explorer(context, archive, thread) for thread in range(self.team.size)]

    def advance(self, turn: Slice) -> None:
        self.iterations += max(self.team.run(lambda thread: self.explorers[thread].explore(turn)))
        known = {id(member) for member in self.archive.members}
        for explorer in self.explorers:
            self.archive.extend(each for each in explorer.found.members if id(each) not in known)


class _Explorer(AnnealingImprover):
    def __init__(self, context: Context, archive: Archive, thread: int) -> None:
        super().__init__(context.data, new_rng(context.seed, thread))
        self.whole, self.archive, self.timing = context.data, archive, new_timing(context.data)
        self.found = Archive(context.front_metrics, archive.capacity)
        self.random = np.random.default_rng([context.seed % 2**64, thread])
        self.pace = Pace(self.steps_per_second / 2)
        self.metrics = np.zeros(METRIC_COUNT)
        self.steps = 0

    def explore(self, turn: Slice) -> int:
        self.found.members, self.found.points = self.archive.members, self.archive.points
        return self.pace.run(turn, self._work)

    def try_moves(self, prices: Prices, moves: int) -> None:
        walk, found = self.walk, self.found
        if not self.is_whole:
            anneal(self.data, walk, prices, moves)
            if self.has_improved():
                found.add(assess(self.whole, self.best(), self.timing))
            return
        anneal(self.data, walk, prices, 0)
        while (
            moves := _walk_to_news(
                self.data, walk, prices, moves, found.points, found.axes, self.metrics
            )
        ) >= 0:
            found.add(assess(self.whole, self.current(), self.timing))

    def _work(self, wanted: int, steps_left: float) -> int:
        if self.is_done():
            self._begin_episode(self.steps + steps_left)
        steps = self.advance(wanted, steps_left)
        self.steps += steps
        return steps

    def _begin_episode(self, budget: float) -> None:
        data, found, random = self.whole, self.found, self.random
        weights = weights_for(data, found, random.dirichlet(np.full(len(found.axes), 0.7)) + 1e-3)
        nearest = int((found.points @ weights[found.axes]).argmin())
        plan = found.members[
            nearest if random.random() < 0.5 else random.integers(len(found.points))
        ].plan
        if held := self._held_plan():
            data, plan, weights[TOTAL_COST] = held_to(data, held.choice), held, 0.0
        self.aim(aiming_at(data, weights))
        effort = int(min(max(500, len(data.ops) ** 2 / 4), budget / _FEWEST_EPISODES))
        self.begin(plan, effort, (), is_child=True)
        self.heat(
            effort,
            _COOLEST ** random.random() * min(1.0, self.hottest * 3),
            _COLD * min(1.0, self.hottest * 3),
        )

    def _held_plan(self) -> Plan | None:
        """One exact choice matters the less, the larger the shop."""
        data, found = self.whole, self.found
        if (
            len(data.options) == len(data.ops)
            or self.random.random() > _MOST_HELD * min(1, _SMALL / len(data.ops)) ** 2
        ):
            return None
        near = found.members[self.random.integers(len(found.members))].plan
        plan = promising_plan(data, found, near, self.walk.rng)
        return plan if plan and assess(data, plan, self.timing).is_valid else None


@kernel
def _walk_to_news(
    data: ProblemData,
    walk: Walk,
    prices: Prices,
    moves: int,
    points: Reals,
    axes: Indexes,
    metrics: Reals,
) -> int:
    """Anneal until the plan is one that no point covers. Gives the moves left, or -1."""
    left = walk_on(data, walk, prices, moves)
    while left >= 0:
        evaluate(data, walk.timing, metrics)
        if not is_covered(points, axes, metrics):
            break
        left = walk_on(data, walk, prices, left)
    return left
