"""Shares the budget among the searches by what each gains.

Every search that supports the shop gets a short trial from the same start. Then those that can
improve a good plan try again from the best so far. The winner gets a long stage, since populations
and coolings need one, and after it the race is run again.
"""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from shoploom.solver.compiled.features import features_of
from shoploom.solver.compiled.metrics import WEIGHTED_EARLINESS
from shoploom.solver.search import (
    annealing,
    job_sequence,
    justification,
    open_shop,
    rejection,
    rule_tuning,
    sliding_window,
    tabu,
)
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.stages import Stage, Staged, Stages
from shoploom.solver.timing.just_in_time import delayed
from shoploom.solver.timing.plan import Candidate, assess


class Method(NamedTuple):
    package: Any
    """It has `SUPPORTS`, `suits(data)` and `start(context, first)`."""
    refines: bool
    """Whether it improves the plan that it is given, rather than building its own."""


METHODS = (
    Method(tabu, refines=True),
    Method(open_shop, refines=False),
    Method(job_sequence, refines=False),
    Method(rule_tuning, refines=False),
    Method(justification, refines=True),
    Method(sliding_window, refines=True),
    Method(rejection, refines=True),
    Method(annealing, refines=True),
)
"""Of two that do equally well, the earlier goes on."""

_FIRST_TRIAL, _TRIAL = 0.012, 0.015
_BUILDING, _CONTESTED, _POLISH = 0.15, 0.4, 0.05
"""The shares of a stage that only builds a start for others, of one that has a close rival, and
of what is left for the others at the end."""
_CLOSE = 0.3
"""Of the winner's gain: what makes a rival close."""
_LEVEL = 0.95
"""Of the best first gain. From a poor start, methods above this have not been told apart yet."""


def methods_for(context: Context) -> list[Method]:
    used = features_of(context.data)
    return [
        each
        for each in METHODS
        if used in each.package.SUPPORTS and each.package.suits(context.data)
    ]


class Portfolio(Staged):
    best: Candidate

    def __init__(self, context: Context, first: Candidate) -> None:
        super().__init__(first)
        self.context, self.methods = context, methods_for(context)
        self._running: dict[Method, Search] = {}
        self._starts = 0

    def stages(self) -> Stages:
        self._with_idle_time(self.best)
        gains = yield from self._race(self.methods, _FIRST_TRIAL)
        ranking = sorted(self.methods, key=lambda method: -gains[method])
        leader = ranking[0]
        level = [method for method in ranking if gains[method] > _LEVEL * gains[leader]]
        while True:
            rivals = [method for method in ranking if method.refines or method in (leader, *level)]
            level = []
            if len(rivals) > 1:
                gains = yield from self._race(rivals, _TRIAL)
                ranking.sort(key=lambda method: -gains.get(method, 0.0))
            winner, left = ranking[0], 1 - self.fraction
            rest = [gains[method] for method in rivals if method != winner]
            may_polish = rest and (max(rest) > 0 or gains[winner] == 0)
            share = left - _POLISH if left > 2 * _POLISH and may_polish else left
            if not leader.refines and self.fraction < _BUILDING:
                # What it finds late, the others would not find at all.
                share = _BUILDING + _BUILDING * (not winner.refines)
                winner = leader if winner.refines else winner
            elif max(rest, default=0.0) > _CLOSE * gains[winner] > 0:
                share = min(share, _CONTESTED)
            yield from self._run(winner, self.best, share)
            leader = winner

    def _race(
        self, methods: Sequence[Method], share: float
    ) -> Generator[Stage, None, dict[Method, float]]:
        start, gains = self.best, {}
        for method in methods:
            found = yield from self._run(method, start, share)
            gains[method] = max(0.0, start.score - found.score)
        return gains

    def _run(
        self, method: Method, first: Candidate, share: float
    ) -> Generator[Stage, None, Candidate]:
        search = self._start(method, first)
        yield Stage(search, share)
        return self._with_idle_time(search.best or first)

    def _with_idle_time(self, found: Candidate) -> Candidate:
        """Where it costs to be early, work is put off as far as its order allows."""
        data = self.context.data
        if data.goal.weights[WEIGHTED_EARLINESS] > 0:
            plans = found.plan, found.plan._replace(delays=found.plan.delays[:0])
            later = [assess(data, delayed(data, plan)) for plan in plans]
            found = min(found, *later, key=lambda candidate: candidate.rank)
            self.offer(found)
        return found

    def _start(self, method: Method, first: Candidate) -> Search:
        if method in self._running and not self._running[method].finished:
            return self._running[method]
        self._starts += 1
        context = replace(self.context, seed=self.context.seed + 1_000_003 * self._starts)
        search: Search = method.package.start(context, first)
        if search.is_resumable:
            self._running[method] = search
        return search
