"""Among equal values the shorter makespan wins: the end of the budget is spent on that."""

from dataclasses import replace

from shoploom.solver.compiled.metrics import metric_vector
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search.annealing.improver import AnnealingImprover
from shoploom.solver.search.interface import Context, Search, Slice, meets
from shoploom.solver.search.population.improver import Regimen
from shoploom.solver.search.population.relay import Relay
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.timing import objective
from shoploom.solver.timing.plan import Candidate
from shoploom.solver.timing.prices import prices_of, typical_change

_OFTEN_TIED = [objective.TARDY_JOBS, objective.TOTAL_SETUP, objective.TOTAL_COST]
_PRIORITY = 1e5
"""How many careless moves' worth of makespan one careless move's worth of objective outweighs."""


class TieBreaking(Relay):
    """Hands over near the end, or once the objective can fall no further."""

    def __init__(self, context: Context, main: Search) -> None:
        weights, ops = context.data.goal.weights, len(context.data.ops)
        share = 0.8 if weights[_OFTEN_TIED].sum() == weights.sum() else 0.98
        super().__init__(main, share, self._polish)
        self.context = context
        self.polish_steps = min(5000 + 30 * ops, 30_000, 30_000_000 // ops)

    def is_due(self, turn: Slice) -> bool:
        return self._is_optimal() or super().is_due(turn)

    def advance(self, turn: Slice) -> None:
        if self._is_optimal() and turn.iterations_left is not None:
            left = self.polish_steps - self._polished()
            turn = replace(turn, iterations_left=max(1, min(turn.iterations_left, left)))
        super().advance(turn)
        self.finished = self._is_optimal() and self._polished() >= self.polish_steps

    def _is_optimal(self) -> bool:
        return self.best is not None and meets(self.best.score, self.context.lower_bound)

    def _polished(self) -> int:
        return 0 if self.search is self.first else self.search.iterations

    def _polish(self, start: Candidate) -> Search:
        data, seed = self.context.data, self.context.seed
        return Memetic(
            self.context,
            start,
            lambda thread: _Polisher(data, new_rng(seed, thread, 1), self.polish_steps),
        )


class _Polisher(AnnealingImprover):
    def __init__(self, data: ProblemData, rng: Rng, length: int) -> None:
        shortness = metric_vector({"makespan": 1.0})
        scale = typical_change(data, prices_of(data, shortness, 0.0))
        own_scale = typical_change(data, prices_of(data, data.goal.weights)) or 1.0
        priority = _PRIORITY * scale / own_scale
        prices = prices_of(data, priority * data.goal.weights + shortness, priority)
        super().__init__(data, prices, rng, scale / 5)
        self.guide, self.most_steps = prices_of(data, shortness, 0.0), length

    def regimen(self, steps: float, threads: int) -> Regimen:
        return Regimen(1, int(min(steps, self.most_steps)))
