"""Coolings on every thread, which share a pool of good orders.

Each decoder is tried first. After that, a cooling goes on from the best order if the budget holds
only one, and else from a child of two. The pool changes only between slices, in thread order, so a
run repeats under an iteration budget.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shoploom.solver.runtime.arrays import Indexes, Records
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.job_sequence.choosing import Recipe
from shoploom.solver.search.job_sequence.decoder import STEP_NANOSECONDS, Decoder
from shoploom.solver.search.population.improver import Pace
from shoploom.solver.timing.plan import Candidate, assess
from shoploom.solver.timing.state import new_timing

POOL_SIZE = 12
MOST_COOLINGS = 40
WARMTH = 0.4
"""How far from cold to hot a child starts, at least."""
_LEVELS, _WORTH_A_CALL = 40, 20
_TRIAL_SHARE = 0.4


class Member(NamedTuple):
    rank: tuple[float, ...]
    recipe: int
    order: Indexes


class SequenceSearch(Search):
    is_resumable = True

    def __init__(self, context: Context, first: Candidate, recipes: Sequence[Recipe]) -> None:
        self.team, self.best = context.team, first
        self.pool: list[Member] = []
        self.threads = [
            _Thread(context, first, recipes, self.pool, number) for number in range(self.team.size)
        ]

    def advance(self, turn: Slice) -> None:
        self.iterations += max(self.team.run(lambda number: self.threads[number].advance(turn)))
        for thread in self.threads:
            self.offer(thread.best)
            while thread.graduates:
                self._admit(thread.graduates.pop(0))

    def _admit(self, new: Member) -> None:
        if all(new.rank != member.rank for member in self.pool):
            self.pool.append(new)
            self.pool.sort(key=lambda member: member.rank)
            del self.pool[POOL_SIZE:]


class _Thread:
    def __init__(
        self,
        context: Context,
        first: Candidate,
        recipes: Sequence[Recipe],
        pool: list[Member],
        number: int,
    ) -> None:
        self.data, self.best, self.recipes, self.pool = context.data, first, recipes, pool
        self.rng = new_rng(context.seed, number)
        self.random = np.random.default_rng([context.seed % 2**64, number])
        self.timing = new_timing(self.data)
        assess(self.data, first.plan, self.timing)
        self.first_slots: Records = self.timing.slots.copy()
        self.untried = list(range(number % len(recipes), len(recipes), context.team.size))
        self.decoders: dict[int, Decoder] = {}
        self.graduates: list[Member] = []
        self.pace = Pace(1e9 / STEP_NANOSECONDS)
        self.recipe, self.coolings = 0, 0
        self.length = self.hottest = self.coldest = self.progress = 1.0
        self.is_last = False

    def advance(self, turn: Slice) -> int:
        taken = self.pace.run(turn, self._work)
        if self.decoders[self.recipe].status["has_improved"]:
            self._assess()
        return taken

    def _work(self, wanted: int, steps_left: float) -> int:
        if self.progress >= 1:
            self._begin(steps_left)
        decoder, remaining = self.decoders[self.recipe], (1 - self.progress) * self.length
        if self.is_last or remaining > steps_left:
            remaining = steps_left
        steps = int(max(1, min(wanted, remaining, max(self.length / _LEVELS, _WORTH_A_CALL))))
        decoder.advance(steps, self.hottest * (self.coldest / self.hottest) ** self.progress)
        self.progress += (1 - self.progress) * steps / max(remaining, 1)
        if self.progress >= 1 - 1e-9 or steps_left - steps < _WORTH_A_CALL * self.is_last:
            self.progress = 1.0
            self.graduates.append(
                Member(self._assess().rank, self.recipe, decoder.walk.best.copy())
            )
        return steps

    def _begin(self, steps_left: float) -> None:
        members = sorted([*self.pool, *self.graduates], key=lambda member: member.rank)
        is_trial = bool(self.untried)
        self.recipe = self.untried.pop(0) if is_trial else members[0].recipe
        decoder, warmth = self._decoder(), 1.0
        self.length = max(decoder.thorough, steps_left / MOST_COOLINGS)
        if is_trial:
            self.length = min(self.length, _TRIAL_SHARE * steps_left / (1 + len(self.untried)))
            order = decoder.order_of(self.first_slots)
        elif 3 * self.length > steps_left:
            self.length, order = steps_left, members[0].order
        else:
            one = members[self.random.integers(len(members))]
            self.recipe, self.coolings = one.recipe, self.coolings + 1
            kin = [member for member in members if member.recipe == one.recipe]
            order = crossed(one.order, kin[self.random.integers(len(kin))].order, self.random)
            if self.coolings > POOL_SIZE // 2:
                warmth = self.random.uniform(WARMTH, 1.0)
            decoder = self._decoder()
        self.length = max(self.length, _WORTH_A_CALL)
        self.is_last, self.progress = self.length >= steps_left, 0.0
        # With few moves for each job, heat would destroy more than can be rebuilt.
        thoroughness = min(1.0, THOROUGH * self.length / decoder.thorough)
        self.coldest = decoder.coldest * thoroughness**0.25
        self.hottest = decoder.coldest * (decoder.hottest / decoder.coldest) ** warmth
        self.hottest = max(self.coldest, self.hottest * thoroughness**0.5)
        decoder.begin(order, self.length)

    def _decoder(self) -> Decoder:
        if self.recipe not in self.decoders:
            self.decoders[self.recipe] = self.recipes[self.recipe](self.data, self.rng)
        return self.decoders[self.recipe]

    def _assess(self) -> Candidate:
        found = assess(self.data, self.decoders[self.recipe].best_plan(), self.timing)
        self.best = min(self.best, found, key=lambda candidate: candidate.rank)
        return found


THOROUGH = 3.0


def crossed(one: Indexes, other: Indexes, random: np.random.Generator) -> Indexes:
    """`one`, with a stretch in the order of `other`. What comes first in both still does."""
    first, end = sorted(random.integers(1, len(one) + 1, 2))
    child = one.copy()
    child[first:end] = other[np.isin(other, one[first:end])]
    return child
