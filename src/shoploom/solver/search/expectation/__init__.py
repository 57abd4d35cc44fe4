"""Minimising the expected objective: a nominal search first, then annealing on fixed samples."""

import math
from dataclasses import replace

from shoploom.solver.risk.replay import new_replay
from shoploom.solver.risk.scenarios import expected, new_scenarios
from shoploom.solver.runtime.jit import search_time
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.expectation.walk import Walk, anneal, new_walk
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.timing.plan import Candidate, assess

_NOMINAL_SHARE = 0.4
_MOST_SAMPLES = 500
_HOT, _COLD = 0.1, 0.005
"""Temperatures, as shares of the score's standard deviation over the samples."""
_PLACEMENTS_PER_ROUND = 2_000_000
"""Threads report after each round. This is its length if every move were tried on every sample."""


def start(context: Context, nominal: Search) -> Search:
    """`nominal` searches at the stated times, and has not yet been advanced."""
    if context.uncertainty is None or context.uncertainty.variation == 0:
        return nominal
    return ExpectedSearch(context, nominal, context.uncertainty.variation)


class ExpectedSearch(Search):
    """Once the nominal search is over, an iteration is one move on each thread."""

    def __init__(self, context: Context, nominal: Search, variation: float) -> None:
        self.context, self.nominal = context, nominal
        self.scenarios = new_scenarios(context.data, variation, context.seed, _MOST_SAMPLES)
        self.replay = new_replay(context.data)
        self.given = [self._expected(candidate) for candidate in context.given]
        self.nominal_best: Candidate | None = None
        self.improved_at = search_time()
        self.walks: list[Walk] = []
        self.began_at = 0.0
        """The fraction of the budget at which the present phase began."""
        self.nominal_seconds: tuple[float, float] | None = None
        """When the nominal search began, and when it must end."""
        self.spread = 0.0
        self._follow_nominal()

    def advance(self, turn: Slice) -> None:
        if self.walks:
            self._anneal(turn)
            return
        share = self._nominal_share_of(turn)
        if share.seconds_left <= 0 or share.iterations_left == 0 or self._is_nominal_done(turn):
            self._begin_walks(turn)
            return
        self.nominal.advance(share)
        self.iterations = self.nominal.iterations
        self._follow_nominal()

    def _expected(self, candidate: Candidate) -> Candidate:
        return expected(self.context.data, self.scenarios, self.replay, candidate)

    def _nominal_share_of(self, turn: Slice) -> Slice:
        """The slice as it would be if the nominal search's share were the whole budget."""
        if turn.iterations_left is not None:
            budget = math.ceil(_NOMINAL_SHARE * (self.iterations + turn.iterations_left))
            left = max(0, budget - self.iterations)
            return replace(turn, fraction=1 - left / budget, iterations_left=left)
        now = search_time()
        began, ends = self.nominal_seconds or (now, now + _NOMINAL_SHARE * turn.seconds_left)
        self.nominal_seconds = began, ends
        fraction = min(1.0, (now - began) / max(ends - began, 1e-9))
        return replace(
            turn, ends_at=min(turn.ends_at, ends), fraction=fraction, seconds_left=ends - now
        )

    def _is_nominal_done(self, turn: Slice) -> bool:
        best, context = self.nominal.best, self.context
        # Left to stall in full, it would end the solve before the expectation had been searched.
        if turn.iterations_left is None and search_time() - self.improved_at > turn.stall_limit / 2:
            return True
        return self.nominal.finished or (best is not None and context.is_unbeatable(best))

    def _follow_nominal(self) -> None:
        """Only the latest nominal plan counts: which earlier ones were seen hangs on the clock."""
        latest = self.nominal.best or self.context.first
        if latest is not self.nominal_best:
            self.nominal_best, self.improved_at = latest, search_time()
            self.best = min([self._expected(latest), *self.given], key=lambda each: each.rank)

    def _begin_walks(self, turn: Slice) -> None:
        context, plan = self.context, (self.best or self.context.first).plan
        self.walks = context.team.run(
            lambda thread: new_walk(
                context.data, self.scenarios, plan, new_rng(context.seed, thread, 1)
            )
        )
        self.began_at, self.spread = turn.fraction, float(self.walks[0].scores.std())

    def _anneal(self, turn: Slice) -> None:
        moves = max(1, _PLACEMENTS_PER_ROUND // self.scenarios.size)
        budget = None if turn.iterations_left is None else self.iterations + turn.iterations_left
        while True:
            spent = self.iterations / budget if budget else turn.fraction
            cooled = (spent - self.began_at) / max(1 - self.began_at, 1e-9)
            count = min(moves, budget - self.iterations) if budget else moves
            self._round(count, self.spread * _HOT * (_COLD / _HOT) ** cooled)
            if turn.is_over() or self.finished or self.iterations == budget:
                return

    def _round(self, moves: int, temperature: float) -> None:
        data, walks = self.context.data, self.walks
        self.context.team.run(
            lambda thread: anneal(data, self.scenarios, walks[thread], moves, temperature)
        )
        self.iterations += moves
        for walk in walks:
            score = float(walk.standing[0]["best_score"])
            if self.best is None or score < self.best.score:
                self.offer(assess(data, walk.best)._replace(score=score))
        self.finished = self.best is not None and self.best.score <= 0
