"""Objectives in order of priority: the first is searched in full, and each later one settles ties.

The last of all is the makespan.
"""

from dataclasses import replace

import numpy as np

from shoploom.solver.compiled import metrics
from shoploom.solver.compiled.features import minimises_makespan
from shoploom.solver.compiled.metrics import FIRST_TIE, metric_vector
from shoploom.solver.runtime.arrays import Reals
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.annealing import AnnealingImprover
from shoploom.solver.search.interface import Context, Search, Stage, Staged, Stages, meets
from shoploom.solver.search.population import Memetic
from shoploom.solver.search.portfolio import Portfolio
from shoploom.solver.timing.plan import Candidate, assess
from shoploom.solver.timing.prices import aiming_at, prices_of, typical_change

_OFTEN_TIED = [metrics.TARDY_JOBS, metrics.TOTAL_SETUP, metrics.TOTAL_COST]
_PRIORITY = 1e4
"""By how much a careless move costs more in an earlier objective than in a later one."""
_FIRST_SHARE = 0.6


class Lexicographic(Staged):
    best: Candidate

    def __init__(self, context: Context, first: Candidate) -> None:
        super().__init__(first)
        self.context, self.level = context, 0
        goal = context.data.goal
        self.levels = [goal.weights, *goal.later_weights]

    def stages(self) -> Stages:
        data, levels = self.context.data, self.levels
        is_often_tied = levels[0][_OFTEN_TIED].sum() == levels[0].sum()
        last_share = (
            0.0 if minimises_makespan(data) else 0.2 if is_often_tied and len(levels) == 1 else 0.02
        )
        if not self.is_settled():
            yield Stage(
                Portfolio(self.context, self.best),
                _FIRST_SHARE if len(levels) > 1 else 1 - last_share,
            )
        for self.level in range(1, len(levels)):
            share = (1 - last_share - self.fraction) / (len(levels) - self.level)
            if not self.is_settled():
                yield Stage(self._polish(levels[: self.level + 1]), share)
        self.level = len(levels)
        stage = Stage(self._polish([*levels, metric_vector({"makespan": 1.0})], 0.2), 1.0)
        if self.context.is_optimal(self.best):
            # Nobody should wait long for what only settles a tie.
            stage.most_iterations = min(
                5000 + 30 * len(data.ops), 30_000, 30_000_000 // len(data.ops)
            )
        yield stage

    def take(self, candidate: Candidate) -> None:
        self.offer(assess(self.context.data, candidate.plan) if self.level else candidate)

    def is_settled(self) -> bool:
        context, best = self.context, self.best
        if self.level == 0:
            penalty = context.data.goal.overdue_price * context.bounds[metrics.OVERDUE]
            return meets(best.score, context.lower_bound + penalty)
        tie = FIRST_TIE + self.level - 1
        return self.level < len(self.levels) and meets(best.metrics[tie], context.bounds[tie])

    def _polish(self, levels: list[Reals], heat: float = 1.0) -> Search:
        """Anneal on the last of these objectives, with the others priced far higher."""
        data, seed = self.context.data, self.context.seed
        scales = [typical_change(aiming_at(data, weights, 0.0)) or 1.0 for weights in levels]
        factors = _PRIORITY * scales[-1] / np.array(scales[:-1])
        aimed = aiming_at(data, factors @ np.array(levels[:-1]) + levels[-1], factors[0])

        def improver(thread: int) -> AnnealingImprover:
            polisher = AnnealingImprover(aimed, new_rng(seed, thread, self.level))
            polisher.aim(aimed, heat * scales[-1])
            polisher.guide = prices_of(aiming_at(data, levels[-1], 0.0))
            return polisher

        return Memetic(replace(self.context, data=aimed), assess(aimed, self.best.plan), improver)
