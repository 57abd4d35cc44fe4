"""`auto` on a trade-off: short annealings under changing weights, which feed one archive.

A weighted sum is least only at the front's convex corners. The points between are found because
every plan that a walk passes is held against the archive.
"""

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT, metric_vector
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.search.annealing.walk import Walk, anneal
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.pareto.archive import Archive, front_size, is_covered
from shoploom.solver.search.pareto.leads import find_lead, has_leads, held_to
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.search.population.starts import best_start
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, Plan, assess
from shoploom.solver.timing.prices import Prices, prices_of, typical_change

_FEWEST_EPISODES = 12
_SLIGHT = 1e-3
"""The weight of the other metrics at an end of the front."""
_COOLEST, _COLD = 0.2, 0.05
"""A walk starts between the first of these temperatures and 1, and ends at the second."""
_LEAD_CHANCE = 0.6


class FrontSweep(Search):
    def __init__(self, context: Context) -> None:
        self.team = context.team
        self.archive = Archive(context.front_metrics, front_size(context.data))
        self._take([best_start(context), context.first, *context.given])
        self.explorers = [_Explorer(context, self.archive, n) for n in range(context.team.size)]

    def advance(self, turn: Slice) -> None:
        self.iterations += max(self.team.run(lambda thread: self.explorers[thread].explore(turn)))
        for explorer in self.explorers:
            self._take(explorer.found.members)

    def front(self) -> list[Candidate]:
        return self.archive.members

    def _take(self, candidates: list[Candidate]) -> None:
        known = {id(member) for member in self.archive.members}
        for candidate in candidates:
            if id(candidate) not in known and self.archive.add(candidate):
                self.offer(candidate)


class _Explorer(AnnealingImprover):
    def __init__(self, context: Context, archive: Archive, thread: int) -> None:
        data = context.data
        super().__init__(data, prices_of(data, data.goal.weights), new_rng(context.seed, thread))
        self.whole, self.archive = data, archive
        self.found = Archive(context.front_metrics, archive.capacity)
        self.random = np.random.default_rng([context.seed % 2**64, thread])
        self.pace = Pace(self.steps_per_second / 2)
        self.metrics = np.zeros(METRIC_COUNT)
        self.episode, self.steps = thread, 0
        axes = np.eye(METRIC_COUNT)[archive.axes]
        self.move_scales = np.array(
            [typical_change(data, prices_of(data, row)) or 1 for row in axes]
        )

    def explore(self, turn: Slice) -> int:
        self.found.members, self.found.points = self.archive.members, self.archive.points
        return self.pace.run(turn, self._work)

    def _work(self, wanted: int, steps_left: float) -> int:
        if self.is_done():
            self._begin_episode(self.steps + steps_left)
        steps = self.advance(wanted, steps_left)
        self.steps += steps
        return steps

    def _begin_episode(self, budget: float) -> None:
        points, axes = self.found.points, self.found.axes
        is_end = self.episode < len(axes) or self.random.random() < 0.1
        shares = self.random.dirichlet(np.ones(len(axes)))
        if is_end:
            shares = _SLIGHT + (np.arange(len(axes)) == self.episode % len(axes))
        weights = np.zeros(METRIC_COUNT)
        weights[axes] = shares / np.maximum(np.ptp(points, axis=0), self.move_scales)
        nearest = int((points @ weights[axes]).argmin())
        start = nearest if self.random.random() < 0.5 else int(self.random.integers(len(points)))
        self.data, plan = self.whole, self.found.members[start].plan
        if not is_end and (lead := self._lead()):
            self.data, plan = held_to(self.data, lead.choice), lead
            weights = metric_vector({"makespan": 1.0})
        self.price(prices_of(self.data, weights))
        effort = min(max(500, len(self.data.ops) ** 2 / 4), budget / _FEWEST_EPISODES)
        self.begin(plan, int(effort), (), is_child=True)
        self.heat(int(effort), _COOLEST ** self.random.random(), _COLD)
        self.episode += 1

    def _lead(self) -> Plan | None:
        data, found = self.whole, self.found
        if not has_leads(data, found) or self.random.random() > _LEAD_CHANCE:
            return None
        order, near = found.members[self.random.integers(len(found.members))].plan
        choice = find_lead(data, found, near, self.walk.rng)
        if choice is None or not assess(data, Plan(order, choice)).is_valid:
            return None
        return Plan(order, choice)

    def _try_moves(self, prices: Prices, moves: int) -> None:
        draft, found = self.walk.draft, self.found
        while moves > 0:
            moves = _walk_to_news(
                self.data, self.walk, prices, moves, found.points, found.axes, self.metrics
            )
            choice = draft.kept.slots["option"][: len(draft.order)]
            score = evaluate(self.data, draft.kept, self.metrics)
            found.add(Candidate(Plan(draft.order, choice).copy(), score, self.metrics.copy()))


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
    """Anneal until the plan is one that no point covers, and return the moves that are left."""
    # Measuring a plan costs as much as its size, so a larger one is measured less often.
    stride = 1 + len(data.ops) // 8
    while moves > 0:
        anneal(data, walk, prices, stride)
        moves -= stride
        evaluate(data, walk.draft.kept, metrics)
        if not is_covered(points, axes, metrics):
            break
    return moves
