"""Shares the budget among the searches by what each gains.

Every search that supports the shop gets a short trial from the same start. A patient search gains
most near the end of a long stage, so it gets one if its trial came anywhere near the best. All
other time goes, race by race, to the search that does most for the best plan so far.
"""

import math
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
from shoploom.solver.search.interface import Context, Search, Stage, Staged, Stages
from shoploom.solver.timing.just_in_time import delayed
from shoploom.solver.timing.plan import Candidate, assess
from shoploom.solver.timing.prices import typical_change


class Method(NamedTuple):
    package: Any
    """It has `SUPPORTS`, `suits(data)` and `start(context, first)`."""
    refines: bool
    """Whether it improves the plan that it is given, rather than building its own."""
    is_patient: bool = True


METHODS = (
    Method(tabu, refines=True),
    Method(open_shop, refines=False),
    Method(job_sequence, refines=False),
    Method(rule_tuning, refines=False, is_patient=False),
    Method(justification, refines=True),
    Method(sliding_window, refines=True),
    Method(rejection, refines=True),
    Method(annealing, refines=True, is_patient=False),
)
"""Of two that do equally well, the earlier goes on."""


class Tuning(NamedTuple):
    # Shares of the budget.
    first_trial: float = 0.012  # Every search that suits gets one.
    trial: float = 0.015  # Of each rival in a later race.
    building: float = 0.2  # Of a quick search that builds the start for others.
    round: float = 0.35  # Of a race's winner.
    # What a patient search leaves of the budget to the others.
    left_by_winner: float = 0.04
    left_by_runner_up: float = 0.12
    left_by_builder: float = 0.25

    near: float = 0.6  # Of the best gain, what earns its stage for a patient search that refines.
    level: float = 0.97  # The same for one that builds.
    very_near: float = 0.85  # Of a winner's gain, what asks for a second trial.
    rival: float = 0.3  # Of a winner's gain, what keeps its round short.


TUNING = Tuning()


Gains = dict[Method, float]
"""Logarithms of the start's score over the result's, so that a poor start hides no difference."""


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
        self._starts, self._unit = 0, typical_change(context.data) or 1.0

    def stages(self) -> Stages:
        self._with_idle_time(self.best)
        gains = yield from self._race(self.methods, TUNING.first_trial)
        ranking = sorted(self.methods, key=lambda method: -gains[method])
        yield from self._patient_stage(ranking, gains)
        rivals = [each for each in ranking if each.refines or each == ranking[0]]
        while True:
            share = 1.0
            if len(rivals) > 1:
                gains = yield from self._race(rivals, TUNING.trial)
                rivals.sort(key=lambda method: -gains[method])
                is_clear = gains[rivals[1]] < TUNING.rival * gains[rivals[0]] and rivals[0].refines
                share = 2 * TUNING.round if is_clear else TUNING.round
            before = self.best
            yield from self._run(rivals[0], before, share)
            if self.best is before:
                # Among equals, another gets the next turn.
                rivals.append(rivals.pop(0))

    def _patient_stage(self, ranking: list[Method], gains: Gains) -> Stages:
        winner = ranking[0]
        near = [
            each
            for each in ranking
            if each.is_patient
            and gains[each] >= (TUNING.near if each.refines else TUNING.level) * gains[winner]
        ]
        if not near:
            if not winner.refines:
                # What it would find late, the others would not find at all.
                yield from self._run(winner, self.best, TUNING.building)
            return
        chosen = near[0]
        close = [each for each in near if gains[each] >= TUNING.very_near * gains[near[0]]]
        if chosen.refines and len(close) > 1:
            second = yield from self._race(close, TUNING.trial)
            chosen = max(close, key=lambda method: second[method])
        left = TUNING.left_by_winner if near[0] == winner else TUNING.left_by_runner_up
        share = 1 - self.fraction - (left if chosen.refines else TUNING.left_by_builder)
        yield from self._run(chosen, self.best, max(share, TUNING.trial))

    def _race(self, methods: Sequence[Method], share: float) -> Generator[Stage, None, Gains]:
        start, gains = self.best, {}
        for method in methods:
            found = yield from self._run(method, start, share)
            gains[method] = max(
                0.0,
                math.log((max(start.score, 0) + self._unit) / (max(found.score, 0) + self._unit)),
            )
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
