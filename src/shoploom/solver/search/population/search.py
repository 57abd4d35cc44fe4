"""A memetic search: each thread breeds a plan, improves it, and offers it to a shared pool.

The pool changes only between slices, in thread order, so a run repeats under an iteration budget.
"""

from collections.abc import Callable

import numpy as np

from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.population.breeding import Breeder
from shoploom.solver.search.population.improver import Improver, Pace, Style
from shoploom.solver.search.population.pool import Member, Pool, member_of
from shoploom.solver.timing.plan import Candidate, assess

SPACING = 0.3
CONVERGED_AT = 0.9
"""The fraction of the budget from which members may be as alike as they please."""
_NEW_STYLE_CHANCE = 0.25


class Memetic(Search):
    def __init__(
        self, context: Context, start: Candidate, improver_for: Callable[[int], Improver]
    ) -> None:
        self.team, self.best, self.pool = context.team, start, Pool()
        self.lanes = [
            _Thread(context, start, self.pool, improver_for(thread), thread)
            for thread in range(context.team.size)
        ]

    def advance(self, turn: Slice) -> None:
        steps = self.team.run(lambda thread: self.lanes[thread].advance(turn))
        self.iterations += max(steps)
        spacing = SPACING * max(0.0, 1 - turn.fraction / CONVERGED_AT)
        for lane in self.lanes:
            self.offer(lane.best)
            while lane.graduates:
                self.pool.add(lane.graduates.pop(0), self.lanes[0].pool_size, spacing)


class _Thread:
    def __init__(
        self, context: Context, start: Candidate, pool: Pool, improver: Improver, thread: int
    ) -> None:
        self.data, self.threads = context.data, context.team.size
        self.start = self.best = start
        self.pool, self.improver = pool, improver
        self.random = np.random.default_rng([context.seed % 2**64, thread])
        self.breeder = Breeder(context.data, self.random)
        self.pace = Pace(improver.steps_per_second)
        self.graduates: list[Member] = []
        self.style: Style | None = None
        """Of the episode under way, if there is one."""
        self.episodes = self.steps = 0
        self.pool_size = 1

    def advance(self, turn: Slice) -> int:
        taken = self.pace.run(turn, self._work)
        if self.improver.has_improved():
            self._assess()
        return taken

    def _work(self, wanted: int, steps_left: float) -> int:
        if self.style is None:
            self.style = self._begin_episode(steps_left)
        steps = max(1, self.improver.advance(wanted, steps_left))
        self.steps += steps
        if self.improver.is_done():
            self.graduates.append(member_of(self.data, self._assess(), self.style))
            self.style = None
        return steps

    def _begin_episode(self, steps_left: float) -> Style:
        improver, members = self.improver, self.pool.members
        self.pool_size, effort = improver.regimen(self.steps + steps_left, self.threads)
        style = improver.random_style(self.random)
        is_child = len(members) >= self.pool_size
        if is_child:
            chosen = self.random.choice(len(members), min(2, len(members)), replace=False)
            one, other = members[chosen[0]], members[chosen[-1]]
            plan = self.breeder.blend(one.candidate.plan, other.candidate.plan)
            if self.random.random() > _NEW_STYLE_CHANCE:
                style = min(one, other, key=lambda member: member.candidate.rank).style
        elif self.episodes and improver.wants_random_starts:
            plan = self.breeder.random_plan()
        else:
            plan = self.start.plan
        if not assess(self.data, plan, self.breeder.timing).is_valid:
            plan = self.best.plan
        improver.begin(plan, effort, style, is_child)
        self.episodes += 1
        return style

    def _assess(self) -> Candidate:
        found = assess(self.data, self.improver.best(), self.breeder.timing)
        self.best = min(self.best, found, key=lambda candidate: candidate.rank)
        return found
