"""Coolings on every thread, which share a pool of good orders.

Each decoder is tried first. After that, a cooling goes on from the best order if the budget holds
only one, and else from a child of two. The pool changes only between slices, in thread order, so a
run repeats under an iteration budget.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.state import new_timing
from shoploom.solver.runtime.arrays import Indexes, Records
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search, Slice
from shoploom.solver.search.job_sequence.decoder import STEP_NANOSECONDS, Decoder, Recipe
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.search.population import Pace
from shoploom.solver.timing.plan import Candidate, assess


class Style(NamedTuple):
    """Children inherit the factors with a small change, so what suits a shop spreads."""

    heat: float = 1.0
    tilt: float = 1.0
    warmth: float = 1.0
    """Where the cooling begins, between the decoder's coldest (0) and hottest (1)."""


class Cooling:
    """One walk of a decoder, from hot to cold."""

    def __init__(
        self,
        decoder: Decoder,
        order: Indexes,
        style: Style,
        steps: float,
        best: Candidate,
        fills_budget: bool,
    ) -> None:
        self.decoder, self.style, self.fills_budget = decoder, style, fills_budget
        self.length, self.progress = max(steps, TUNING.worth_a_call), 0.0
        self.forgets = not fills_budget
        thoroughness = min(1.0, self.length / decoder.thorough / TUNING.hasty)
        crowding = decoder.crowding(best.metrics)
        self.coldest = style.heat * decoder.coldest * crowding**0.75 * thoroughness**0.25
        hottest = style.heat * decoder.hottest * crowding**0.85 * thoroughness**0.5
        self.hottest = self.coldest * max(1.0, hottest / self.coldest) ** style.warmth
        # Where many jobs pay for a delay, the score itself has a slope.
        self.tilt = style.tilt / crowding**0.6
        decoder.begin(order, self.length)

    @property
    def is_done(self) -> bool:
        return self.progress >= 1 - 1e-9

    def advance(self, wanted: int, steps_left: float) -> int:
        """Take at most so many steps, and end with the budget at the latest."""
        stretch = TUNING.most_stretch if self.fills_budget else 1.0
        remaining = min(stretch * (1 - self.progress) * self.length, steps_left)
        steps = int(
            max(1, min(wanted, remaining, max(self.length / TUNING.levels, TUNING.worth_a_call)))
        )
        if self.forgets and self.progress > TUNING.forgetting:
            self.forgets = False
            self.decoder.forget_best()
        heat = self.hottest * (self.coldest / self.hottest) ** self.progress
        self.decoder.advance(steps, heat * min(1.0, (1 - self.progress) / TUNING.quench), self.tilt)
        self.progress += (1 - self.progress) * steps / max(remaining, 1)
        if remaining - steps < TUNING.worth_a_call / 2:
            self.progress = 1.0
        return steps


class Member(NamedTuple):
    rank: tuple[float, ...]
    recipe: int
    order: Indexes
    style: Style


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
            del self.pool[TUNING.pool_size :]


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
        self.recipe = self.children = 0
        self.longest = math.inf
        self.cooling: Cooling | None = None

    def advance(self, turn: Slice) -> int:
        # A cooling finds little until it is nearly over, which must be before the solve gives up.
        self.longest = turn.stall_limit / 2 * self.pace.guess
        taken = self.pace.run(turn, self._work)
        if self._decoder().status["has_improved"]:
            self._assess()
        return taken

    def _work(self, wanted: int, steps_left: float) -> int:
        cooling = self.cooling = self.cooling or self._begin(steps_left)
        steps = cooling.advance(wanted, steps_left)
        if cooling.is_done:
            order, self.cooling = cooling.decoder.walk.best.copy(), None
            self.graduates.append(Member(self._assess().rank, self.recipe, order, cooling.style))
        return steps

    def _begin(self, steps_left: float) -> Cooling:
        members = sorted([*self.pool, *self.graduates], key=lambda member: member.rank)
        is_trial = bool(self.untried)
        self.recipe = self.untried.pop(0) if is_trial else members[0].recipe
        length = max(self._decoder().thorough, steps_left / TUNING.most_coolings)
        if is_trial:
            length = min(length, TUNING.trial_share * steps_left / (1 + len(self.untried)))
            order, style = self._decoder().order_of(self.first_slots), Style()
        elif TUNING.fewest_coolings * length > steps_left:
            length, order, style = steps_left, members[0].order, members[0].style
        else:
            order, style = self._breed(members)
        length = min(length, self.longest)
        return Cooling(self._decoder(), order, style, length, self.best, length >= steps_left)

    def _breed(self, members: list[Member]) -> tuple[Indexes, Style]:
        random = self.random
        one = members[random.integers(len(members), size=2).min()]
        kin = [member for member in members if member.recipe == one.recipe]
        self.recipe, self.children = one.recipe, self.children + 1
        heat, tilt = np.array(one.style[:2]) * random.lognormal(0, TUNING.mutation, 2)
        warmth = (
            random.uniform(TUNING.least_warmth, 1.2) if self.children > TUNING.founders else 1.2
        )
        other = kin[random.integers(len(kin))]
        return crossed(one.order, other.order, random), Style(heat, tilt, warmth)

    def _decoder(self) -> Decoder:
        if self.recipe not in self.decoders:
            self.decoders[self.recipe] = self.recipes[self.recipe](self.data, self.rng)
        return self.decoders[self.recipe]

    def _assess(self) -> Candidate:
        found = assess(self.data, self.decoders[self.recipe].best_plan(), self.timing)
        self.best = min(self.best, found, key=lambda candidate: candidate.rank)
        return found


def crossed(one: Indexes, other: Indexes, random: np.random.Generator) -> Indexes:
    """`one`, with a stretch in the order of `other`. What comes first in both still does."""
    first, end = sorted(random.integers(1, len(one) + 1, 2))
    child = one.copy()
    child[first:end] = other[np.isin(other, one[first:end])]
    return child
