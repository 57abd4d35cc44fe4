"""Among equal values the shorter makespan wins: the end of the budget is spent on that."""

from dataclasses import replace

from shoploom.solver import objective
from shoploom.solver.annealing.improver import AnnealingImprover
from shoploom.solver.annealing.prices import prices_of, typical_change
from shoploom.solver.evolution.improver import Regimen
from shoploom.solver.evolution.search import Memetic
from shoploom.solver.rng import Rng, new_rng
from shoploom.solver.search import Context, Search, Slice, meets
from shoploom.solver.shop.compiler import metric_vector
from shoploom.solver.shop.model import Shop

_OFTEN_TIED = [objective.TARDY_JOBS, objective.TOTAL_SETUP, objective.TOTAL_COST]
_PRIORITY = 1e5
"""How many careless moves' worth of makespan one careless move's worth of objective outweighs."""


class TieBreaking(Search):
    """Runs `main`, and hands over near the end or once the objective can fall no further."""

    def __init__(self, context: Context, main: Search) -> None:
        self.context, self.search, self.best = context, main, main.best
        weights = context.shop.goal.weights
        self.main_share = 0.8 if weights[_OFTEN_TIED].sum() == weights.sum() else 0.98
        self.polish_until: int | None = None
        self.earlier_iterations = 0

    def advance(self, turn: Slice) -> None:
        assert self.best is not None
        is_optimal = meets(self.best.score, self.context.lower_bound)
        if self.polish_until is None and (is_optimal or turn.fraction >= self.main_share):
            self._begin_polish(turn)
        if self.polish_until is None:
            turn = _part_of(turn, self.main_share)
        elif is_optimal:
            turn = replace(turn, iterations_left=self._polish_left(turn))
        self.search.advance(turn)
        self.iterations = self.earlier_iterations + self.search.iterations
        self.offer(self.search.best or self.best)
        self.finished = is_optimal and self.search.iterations >= (self.polish_until or 2**62)

    def _polish_left(self, turn: Slice) -> int | None:
        if turn.iterations_left is None:
            return None
        return max(1, min(turn.iterations_left, (self.polish_until or 0) - self.search.iterations))

    def _begin_polish(self, turn: Slice) -> None:
        assert self.best is not None
        shop, seed = self.context.shop, self.context.seed
        self.polish_until = min(5000 + 30 * len(shop.ops), 30_000, 30_000_000 // len(shop.ops))
        length = self.polish_until
        self.earlier_iterations = self.iterations
        self.search = Memetic(
            self.context,
            self.best,
            lambda thread: _Polisher(shop, new_rng(seed, thread, 1), length),
        )


def _part_of(turn: Slice, share: float) -> Slice:
    """The slice as a search sees it that must end at `share` of the budget."""
    left = max(0.0, share - turn.fraction) / max(1 - turn.fraction, 1e-9)
    steps = turn.iterations_left and max(1, round(turn.iterations_left * left))
    return Slice(turn.ends_at, turn.fraction / share, turn.seconds_left * left, steps)


class _Polisher(AnnealingImprover):
    def __init__(self, shop: Shop, rng: Rng, length: int) -> None:
        shortness = metric_vector({"makespan": 1.0})
        scale = typical_change(shop, prices_of(shop, shortness, 0.0))
        own_scale = typical_change(shop, prices_of(shop, shop.goal.weights)) or 1.0
        priority = _PRIORITY * scale / own_scale
        prices = prices_of(shop, priority * shop.goal.weights + shortness, priority)
        super().__init__(shop, prices, rng, scale / 5)
        self.guide, self.most_steps = prices_of(shop, shortness, 0.0), length

    def regimen(self, steps: float, threads: int) -> Regimen:
        return Regimen(1, int(min(steps, self.most_steps)))
