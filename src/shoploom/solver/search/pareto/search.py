"""`auto` on a trade-off: its searches find the ends and the middle, and annealing the rest."""

from dataclasses import replace

import numpy as np

from shoploom.solver.search.interface import Context, Slice
from shoploom.solver.search.pareto.archive import Archive, front_size
from shoploom.solver.search.pareto.explorer import Exploration, weights_for
from shoploom.solver.search.portfolio import Portfolio
from shoploom.solver.search.stages import Stage, Staged, Stages
from shoploom.solver.timing.plan import Candidate, assess
from shoploom.solver.timing.prices import aiming_at

_CORNERS_SHARE = 0.45
_TINY = 50
"""In a shop with fewer operations, annealing soon finds the corners too."""


class FrontSearch(Staged):
    def __init__(self, context: Context, first: Candidate) -> None:
        super().__init__(first)
        self.context = context
        self.archive = Archive(context.front_metrics, front_size(context.data))
        self.archive.extend([first, context.first, *context.given])

    def stages(self) -> Stages:
        context, archive = self.context, self.archive
        count = len(archive.axes)
        share = _CORNERS_SHARE * min(1.0, len(context.data.ops) / _TINY / 2) / (count + 1)
        for shares in (*np.eye(count), np.ones(count)):
            weights = weights_for(context.data, archive, shares)
            aimed = aiming_at(context.data, weights / weights.max())
            nearest = archive.members[int((archive.points @ weights[archive.axes]).argmin())]
            yield Stage(Portfolio(replace(context, data=aimed), assess(aimed, nearest.plan)), share)
        yield Stage(Exploration(context, archive), 1.0)

    def advance(self, turn: Slice) -> None:
        super().advance(turn)
        self.best = min(self.archive.members, key=lambda member: member.rank)

    def take(self, candidate: Candidate) -> None:
        self.archive.add(assess(self.context.data, candidate.plan))

    def front(self) -> list[Candidate]:
        return self.archive.members
