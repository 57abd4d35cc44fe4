"""Looks for an order and options in which every block has a place."""

import heapq
import random
from collections.abc import Callable
from typing import NamedTuple

from shoploom.domain.model import Placement
from shoploom.domain.placement import Choice, Planner
from shoploom.domain.safe_start.best_case import BestCase
from shoploom.domain.safe_start.blocks import Block, Blocks
from shoploom.domain.safe_start.full_search import FullSearch
from shoploom.domain.safe_start.ways import Way, Ways

Priority = Callable[[Block], tuple[float, ...]]


class _Efforts(NamedTuple):
    rules: int
    restarts: int
    full_search: int


# Counted in the planner's effort and not in seconds, so that a request always gets the same answer.
_USUAL = _Efforts(rules=500_000, restarts=30_000, full_search=60_000)
_WITH_CHAINS = _Efforts(rules=200_000, restarts=10_000, full_search=8_000)
"""Trying a chain takes far longer than its effort says."""
_EFFORT_FOR_RULES_PER_OPTION = 100
_EFFORT_FOR_ONE_BLOCK = 5_000
_MOST_BLOCKS_FOR_FULL_SEARCH = 24
_RESTARTS_PER_BLOCK = 10


class Search:
    def __init__(self, planner: Planner, blocks: Blocks, may_exceed_waits: bool) -> None:
        self.planner, self.blocks = planner, blocks
        self._ways = Ways(planner, may_exceed_waits)
        has_chains = any(len(block) > 1 for block in blocks.all)
        self._efforts = _WITH_CHAINS if has_chains else _USUAL
        self._examined: set[Block] = set()
        self._left_for_examining = 3 * _EFFORT_FOR_ONE_BLOCK
        self._is_hopeless = False
        """Whether `first_stuck` has no place in any order."""
        self.first_stuck: Block | None = None
        """None after a failure means that the blocks wait for each other."""

    def run(self) -> list[Choice] | None:
        runs, is_small = self._by_priorities(), len(self.blocks.all) <= _MOST_BLOCKS_FOR_FULL_SEARCH
        if runs is None and is_small and self.first_stuck and not self._is_hopeless:
            runs = FullSearch(self._ways, self.blocks, self._efforts.full_search).run(
                self.blocks.all
            )
        if runs is None:
            return None
        settled = self.blocks.settled_pins
        return [Choice(*run[:2], run.option) for run in runs if run[:2] not in settled]

    def _by_priorities(self) -> list[Placement] | None:
        """A few sensible rules, and then random ones while the budget lasts."""
        steps = (step for block in self.blocks.all for step in block)
        options = sum(len(self.planner.operation(step).options) for step in steps)
        budget = min(
            self._efforts.restarts + _EFFORT_FOR_RULES_PER_OPTION * options, self._efforts.rules
        )
        for priority in (self._least_slack, self._first_come, self._by_family, self._longest):
            for choose in (_ends_first, _shortest):
                if self._may_go_on(budget) and (runs := self._greedy(priority, choose)):
                    return runs
        rng = random.Random(0)
        for _ in range(_RESTARTS_PER_BLOCK * len(self.blocks.all)):
            if not self._may_go_on(self._efforts.restarts):
                break
            if runs := self._greedy(lambda _: (rng.random(),), _mostly_ends_first(rng)):
                return runs
        return None

    def _may_go_on(self, budget: int) -> bool:
        return not self._is_hopeless and self._ways.effort < budget

    def _least_slack(self, block: Block) -> tuple[float, ...]:
        return (self.blocks.latest[block],)

    def _first_come(self, block: Block) -> tuple[float, ...]:
        option = self.planner.operation(block[0]).options[0]
        return self.planner.arrival(block[0], option).time, self.blocks.latest[block]

    def _by_family(self, block: Block) -> tuple[float, ...]:
        return self.planner.operation(block[-1]).options[0].family, *self._first_come(block)

    def _longest(self, block: Block) -> tuple[float, ...]:
        options = self.planner.operation(block[0]).options
        return len(options), -min(option.work for option in options)

    def _greedy(
        self, priority: Priority, choose: Callable[[list[Way]], Way]
    ) -> list[Placement] | None:
        blockers = {block: len(others) for block, others in self.blocks.waits_for.items()}
        queue = sorted((priority(block), block) for block in blockers if not blockers[block])
        placed: list[Placement] = []
        while queue:
            _, block = heapq.heappop(queue)
            if not (ways := list(self._ways.of(block, most_for_chain=1))):
                self._note_stuck(block)
                break
            placed += self._ways.take(choose(ways))
            del blockers[block]
            for follower in self.blocks.followers[block]:
                blockers[follower] -= 1
                if not blockers[follower]:
                    heapq.heappush(queue, (priority(follower), follower))
        self.planner.undo(0)
        return None if blockers else placed

    def _note_stuck(self, block: Block) -> None:
        self.first_stuck = self.first_stuck or block
        if block not in self._examined and self._left_for_examining > 0 and self._never_fits(block):
            self.first_stuck, self._is_hopeless = block, True
        self._examined.add(block)

    def _never_fits(self, block: Block) -> bool:
        """Whether it fails even by itself, or with only the work that must precede it."""
        others, ancestry = self.blocks.not_after(block), self.blocks.with_ancestors(block)
        is_small = 1 < len(ancestry) <= _MOST_BLOCKS_FOR_FULL_SEARCH
        for part in ({block}, ancestry) if is_small else ({block},):
            ways = Ways(BestCase(self.planner, part, others - part), self._ways.may_exceed_waits)
            search = FullSearch(ways, self.blocks, _EFFORT_FOR_ONE_BLOCK)
            is_ruled_out = search.run(part) is None and not search.gave_up
            self._left_for_examining -= ways.effort + len(others)
            if is_ruled_out:
                return True
        return False


def _ends_first(ways: list[Way]) -> Way:
    return min(ways, key=lambda way: way[-1].end)


def _shortest(ways: list[Way]) -> Way:
    return min(ways, key=lambda way: (way[-1].end - way[0].setup_start, way[-1].end))


def _mostly_ends_first(rng: random.Random) -> Callable[[list[Way]], Way]:
    return lambda ways: rng.choice(ways) if rng.random() < 0.3 else _ends_first(ways)
