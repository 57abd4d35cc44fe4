"""Tunes a dispatching rule to the shop, by an evolution strategy on its parameters.

Each trial builds a whole plan, so this decides what local moves are slowest at: which jobs should
give way when a shop is overloaded, and how long a family's runs should be.
"""

from functools import partial

import numpy as np

from shoploom.solver.compiled.features import EVERY_FEATURE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Reals
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.rule_tuning.rule import RuleFamily
from shoploom.solver.search.rule_tuning.simulation import dispatch, new_dispatcher
from shoploom.solver.search.rule_tuning.tuning import TUNING
from shoploom.solver.timing.plan import Candidate, assess

SUPPORTS = EVERY_FEATURE


def suits(data: ProblemData) -> bool:
    return len(data.ops) > 1


def start(context: Context, first: Candidate) -> Search:
    return _Tuning(context, first)


class _Tuning(Search):
    is_resumable = True

    def __init__(self, context: Context, first: Candidate) -> None:
        self.data, self.team, self.best = context.data, context.team, first
        self.random = np.random.default_rng(context.seed % 2**64)
        self.families = [RuleFamily(self.data, first.plan.order) for _ in range(self.team.size)]
        self.states = [new_dispatcher(self.data) for _ in self.families]
        size = self.families[0].size
        self.mean, self.steps = np.zeros(size), np.full(size, TUNING.first_step)
        self.plans = 0
        self.tried: list[tuple[float, Reals]] = []

    def advance(self, turn: Slice) -> None:
        done, steps = 0, 1 + len(self.data.ops) // TUNING.operations_per_iteration
        while True:
            draws = self.random.standard_normal((self.team.size, len(self.mean)))
            draws[0] *= self.plans > 0
            vectors = self.mean + self.steps * draws
            found = self.team.run(partial(self._build, vectors))
            for (score, candidate), vector in zip(found, vectors, strict=True):
                self.tried.append((score, vector))
                if candidate:
                    self.offer(candidate)
            if len(self.tried) >= TUNING.generation:
                self._next_generation()
            done, self.plans = done + steps, self.plans + 1
            if (
                turn.is_over()
                if turn.iterations_left is None
                else done >= min(turn.iterations_left, TUNING.stride)
            ):
                self.iterations += min(done, turn.iterations_left or done)
                return

    def _build(self, vectors: Reals, thread: int) -> tuple[float, Candidate | None]:
        state = self.states[thread]
        self.families[thread].apply(vectors[thread], state)
        score = dispatch(self.data, state)
        assert self.best is not None
        return score, assess(
            self.data, state.plan, state.timing
        ) if score <= self.best.score else None

    def _next_generation(self) -> None:
        """The cross-entropy method, smoothed."""
        self.tried.sort(key=lambda each: each[0])
        parents = np.array([vector for _, vector in self.tried[: TUNING.parents]])
        spread = np.sqrt(((parents - self.mean) ** 2).mean(axis=0))
        self.steps = np.maximum(0.85 * self.steps + 0.15 * spread, TUNING.least_step)
        self.mean, self.tried = parents.mean(axis=0), []
