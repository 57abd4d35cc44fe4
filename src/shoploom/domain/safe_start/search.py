"""Looks for an order and options in which every block has a place."""

import heapq
import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from shoploom.domain.model import Placement, Step
from shoploom.domain.placement import Choice, Planner, Turn, follow
from shoploom.domain.placement.ordering import exceeded_waits
from shoploom.domain.rules import has_setups
from shoploom.domain.safe_start.blocks import Block, Blocks
from shoploom.domain.safe_start.routes import routes

Way = list[Placement]
"""A run for each step of a block."""
Priority = Callable[[Block], tuple[float, ...]]

# Counted in probes and not in seconds, so that a request always gets the same answer.
_PROBES_FOR_RULES = 100_000
_PROBES_FOR_RESTARTS = 10_000
_PROBES_FOR_FULL_SEARCH = 30_000
_MOST_BLOCKS_FOR_FULL_SEARCH = 24
_RESTARTS_PER_BLOCK = 10
_PROBES_FOR_ROUTES = 5_000


class Search:
    def __init__(self, planner: Planner, blocks: Blocks, may_exceed_waits: bool) -> None:
        self.planner, self.blocks, self.may_exceed_waits = planner, blocks, may_exceed_waits
        self.first_stuck: Block | None = None
        """None after a failure means that the blocks wait for each other."""

    def run(self) -> list[Choice] | None:
        runs = self._by_priorities()
        if (
            runs is None
            and self.first_stuck
            and len(self.blocks.all) <= _MOST_BLOCKS_FOR_FULL_SEARCH
        ):
            self.planner.probes = 0
            runs = self._extend(frozenset(self.blocks.all), set())
        if runs is None:
            return None
        settled = self.blocks.settled_pins
        return [Choice(*run[:2], run.option) for run in runs if run[:2] not in settled]

    def _by_priorities(self) -> list[Placement] | None:
        """A few sensible rules, and then random ones while the budget lasts."""
        for priority in (self._least_slack, self._first_come, self._by_family, self._longest):
            for choose in (_ends_first, _shortest):
                if self.planner.probes < _PROBES_FOR_RULES and (
                    runs := self._greedy(priority, choose)
                ):
                    return runs
        rng = random.Random(0)
        for _ in range(_RESTARTS_PER_BLOCK * len(self.blocks.all)):
            if self.planner.probes > _PROBES_FOR_RESTARTS:
                break
            if runs := self._greedy(lambda _: (rng.random(),), _mostly_ends_first(rng)):
                return runs
        return None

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
            if not (ways := list(self._ways(block, most_for_chain=1))):
                self.first_stuck = self.first_stuck or block
                break
            placed += self._append(choose(ways))
            del blockers[block]
            for follower in self.blocks.followers[block]:
                blockers[follower] -= 1
                if not blockers[follower]:
                    heapq.heappush(queue, (priority(follower), follower))
        self.planner.undo(0)
        return None if blockers else placed

    def _extend(self, left: frozenset[Block], seen: set[int]) -> list[Placement] | None:
        """Depth first through every order and choice of options, while the budget lasts."""
        if not left:
            return []
        planner, mark = self.planner, self.planner.mark()
        state = hash((left, self._state(left)))
        if state in seen or self.planner.probes > _PROBES_FOR_FULL_SEARCH:
            return None
        seen.add(state)
        ready = [block for block in sorted(left) if left.isdisjoint(self.blocks.waits_for[block])]
        ways = [(way, block) for block in ready for way in self._ways(block, most_for_chain=4)]
        if not all(map(self._may_need_setup, set(ready) - {block for _, block in ways})):
            return None
        for way, block in sorted(ways, key=lambda each: each[0][0].start):
            rest = self._extend(left - {block}, seen) if self._append(way) else None
            planner.undo(mark)
            if rest is not None:
                return [*way, *rest]
        return None

    def _may_need_setup(self, block: Block) -> bool:
        """If so, it may become possible behind other work that leaves its machine set up."""
        machines = self.planner.instance.machines
        options = (each for step in block for each in self.planner.operation(step).options)
        return any(has_setups(machines[option.machine].setup) for option in options)

    def _state(self, left: frozenset[Block]) -> frozenset[object]:
        """All of the work so far that matters to the rest."""
        planner = self.planner
        awaited = {
            step for block in left for other in self.blocks.waits_for[block] for step in other
        }
        jobs = {block[0][0] for block in left}
        runs = planner.since(0)
        fronts = {(run.machine, planner.lanes[run.machine].front) for run in runs}
        return frozenset(
            [*fronts, *(run for run in runs if run.holds or run.job in jobs or run[:2] in awaited)]
        )

    def _append(self, way: Way) -> Way:
        self.planner.append([run for run in way if run[:2] not in self.planner.runs])
        return way

    def _ways(self, block: Block, most_for_chain: int) -> Iterator[Way]:
        planner, step = self.planner, block[0]
        if len(block) > 1:
            yield from islice(self._ways_of_chain(block), most_for_chain)
        elif step in planner.runs:
            yield from [[planner.runs[step]]] if planner.is_in_time(planner.runs[step]) else []
        else:
            for choice in planner.choices(*step):
                yield from filter(None, [planner.probe([choice])])

    def _ways_of_chain(self, block: Block) -> Iterator[Way]:
        """First on the options that end soonest, then on each route that transport allows."""
        planner, tried = self.planner, None
        options = [planner.choices(*step) for step in block]
        has_choice = any(len(each) > 1 for each in options)
        if has_choice and (way := self._chain([Choice(*step) for step in block])):
            tried = tuple(Choice(*run[:2], run.option) for run in way)
            yield from filter(None, [self._chain(tried)])
        give_up_at = planner.probes + _PROBES_FOR_ROUTES
        for route in product(*options) if self.may_exceed_waits else routes(planner, options):
            if planner.probes > give_up_at:
                return
            planner.probes += 1
            if route != tried:
                yield from filter(None, [self._chain(route)])

    def _chain(self, choices: Sequence[Choice]) -> Way | None:
        planner, mark = self.planner, self.planner.mark()
        steps: list[Step] = [choice[:2] for choice in choices]
        pins = [planner.runs[step] for step in steps if step in planner.runs]
        holds = not follow(planner, [Turn((choice,)) for choice in choices])
        holds = holds and all(planner.is_in_time(run) for run in pins)
        holds = holds and (self.may_exceed_waits or not exceeded_waits(planner, steps))
        way = [planner.runs[step] for step in steps] if holds else None
        planner.undo(mark)
        return way


def _ends_first(ways: list[Way]) -> Way:
    return min(ways, key=lambda way: way[-1].end)


def _shortest(ways: list[Way]) -> Way:
    return min(ways, key=lambda way: (way[-1].end - way[0].setup_start, way[-1].end))


def _mostly_ends_first(rng: random.Random) -> Callable[[list[Way]], Way]:
    return lambda ways: rng.choice(ways) if rng.random() < 0.3 else _ends_first(ways)
