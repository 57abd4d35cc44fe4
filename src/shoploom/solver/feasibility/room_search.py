"""Looks for an order and options in which every block has a place."""

import heapq
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from itertools import chain, count, product, repeat, takewhile
from typing import Literal, NamedTuple, cast

from shoploom.domain.arcs import Precedence
from shoploom.domain.model import Instance, Operation, Option, SetupRule, Step
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_time
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.constraints.links import ready_at
from shoploom.solver.constraints.pins import release_missed_pins
from shoploom.solver.constraints.waits import routing_arc
from shoploom.solver.feasibility.blocks import Block, Blocks, Way
from shoploom.solver.feasibility.empty_shop import LeastSetups
from shoploom.solver.runtime.arrays import NONE, Indexes
from shoploom.solver.timing.compiler import Entry
from shoploom.solver.timing.decoding import place_entry
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.trial import Trial, trials

Priority = Callable[[Block], tuple[float, ...]]
Placed = list[tuple[Block, Way]]
LatePins = Literal["none", "missed", "all"]
"""Which of the pins that wait for other work may start late."""


class _Effort(NamedTuple):
    """Counted in placements and not in seconds, so that a request always gets the same answer."""

    rules: int = 400_000
    rules_for_each_option: int = 100
    restarts: int = 20_000
    restarts_for_each_block: int = 10
    full_search: int = 30_000
    for_one_block: int = 3_000
    """To show that it never fits."""
    most_blocks_for_full_search: int = 24
    most_ways_of_a_chain: int = 4


_EFFORT = _Effort()
_EFFORT_WITH_CHAINS = _Effort(restarts=8_000, full_search=8_000)
"""Trying a chain takes longer than its effort says."""


class RoomSearch:
    def __init__(
        self, trial: Trial, bound: list[Step], may_exceed_waits: bool, late_pins: LatePins
    ) -> None:
        self._trial, self.settled = trial, trial.compiled.settled
        self._blocks = Blocks(trial, may_exceed_waits=may_exceed_waits)
        self._latest = _latest_starts(self._blocks, set(bound))
        self._first_stuck: Block | None = None
        self._is_hopeless = False
        """Whether that has no place in any order."""
        self._examined: set[Block] = set()
        self._blame: Counter[Block] = Counter()
        """How often each, or work that waits for it, has found no place."""
        self._left_for_examining = 3 * _EFFORT.for_one_block
        self._late_pins = late_pins
        self._release(self.settled.awaited if late_pins == "all" else ())
        placed = self._search()
        self.order: list[Entry] | None = None
        if placed is not None and self._outlasts_released_pins(placed):
            ops = (pair for block, way in placed for pair in zip(block, way.options, strict=True))
            self.order = [(*trial.steps[op], trial.position(option)) for op, option in ops]

    def stuck(self) -> Step | None:
        """None after a failure means that the blocks wait for each other."""
        return self._trial.steps[self._first_stuck[0]] if self._first_stuck else None

    def woven(self) -> Step:
        """The start of a chain on a cycle of blocks that wait for each other."""
        try:
            TopologicalSorter(self._blocks.waits_for).prepare()
        except CycleError as error:
            cycle: list[Block] = error.args[1]
            return self._trial.steps[max(cycle, key=len)[0]]
        raise AssertionError("no blocks wait for each other")

    def _release(self, pins: Iterable[Step]) -> None:
        trial = self._trial
        trial.arrays.released[:] = False
        trial.arrays.released[[trial.compiled.reservation_of[step] for step in pins]] = True
        clear(trial.data, trial.timing)

    def _outlasts_released_pins(self, placed: Placed) -> bool:
        """Whether all still fits once the pins that are missed, or may be, have given way."""
        if not self.settled.awaited:
            return True
        trial, choice = self._trial, [NONE] * len(self._trial.data.ops)
        for block, way in placed:
            choice[block[0] : block[-1] + 1] = way.options
        self._release(self.settled.awaited - trial.compiled.op_at.keys())
        while True:
            for block, _ in placed:
                place_entry(
                    trial.data, trial.timing, cast(Indexes, block), 0, cast(Indexes, choice)
                )
            if not release_missed_pins(trial.data, trial.timing):
                break
            clear(trial.data, trial.timing)
        spoilt = (block for block, _ in placed if not self._blocks.is_sound(block))
        self._first_stuck = next(spoilt, None)
        return self._first_stuck is None

    def _search(self) -> Placed | None:
        """A few sensible rules, then random ones, and then all orders, while the budget lasts."""
        blocks, rng = self._blocks, random.Random(0)
        options = len(self._trial.data.options)
        effort = _EFFORT_WITH_CHAINS if len(blocks.all) < len(self._trial.data.ops) else _EFFORT
        budget = min(effort.restarts + effort.rules_for_each_option * options, effort.rules)
        rules = self._least_slack, self._first_come, self._by_family, self._longest
        attempts: Iterable[tuple[int, Priority, Callable[[Block], Way | None]]] = chain(
            product([budget], rules, (blocks.place_soonest, self._place_shortest)),
            repeat(
                (
                    effort.restarts,
                    partial(self._most_blamed, rng),
                    partial(self._place_at_random, rng),
                ),
                _EFFORT.restarts_for_each_block * len(blocks.all),
            ),
        )
        for limit, priority, place in attempts:
            if self._is_hopeless or blocks.effort >= limit:
                break
            if (placed := self._greedy(priority, place)) is not None:
                return placed
        is_small = len(blocks.all) <= _EFFORT.most_blocks_for_full_search
        if is_small and self._first_stuck and not self._is_hopeless:
            return _FullSearch(blocks, effort.full_search).run(frozenset(blocks.all))
        return None

    def _least_slack(self, block: Block) -> tuple[float, ...]:
        return (self._latest[block],)

    def _first_come(self, block: Block) -> tuple[float, ...]:
        data, op = self._trial.data, block[0]
        site = data.options[data.ops[op].first_option].site
        return ready_at(data, self._trial.timing, op, site), self._latest[block]

    def _by_family(self, block: Block) -> tuple[float, ...]:
        return self._trial.operation(block[-1]).options[0].family, *self._first_come(block)

    def _longest(self, block: Block) -> tuple[float, ...]:
        options = self._trial.operation(block[0]).options
        return len(options), -min(option.work for option in options)

    def _most_blamed(self, rng: random.Random, block: Block) -> tuple[float, ...]:
        return (rng.random() / (1 + self._blame[block]) ** 2,)

    def _place_shortest(self, block: Block) -> Way | None:
        ways = self._blocks.ways(block, most_for_chain=1)
        best = min(ways, key=lambda way: (way.end - way.setup_start, way.end), default=None)
        return best and self._blocks.place(block, best.options)

    def _place_at_random(self, rng: random.Random, block: Block) -> Way | None:
        if rng.random() >= 0.3:
            return self._blocks.place_soonest(block)
        ways = self._blocks.ways(block, most_for_chain=1)
        return self._blocks.place(block, rng.choice(ways).options) if ways else None

    def _greedy(self, priority: Priority, place: Callable[[Block], Way | None]) -> Placed | None:
        blocks, placed = self._blocks, Placed()
        blockers = {block: len(others) for block, others in blocks.waits_for.items()}
        queue = sorted((priority(block), block) for block in blockers if not blockers[block])
        while queue:
            _, block = heapq.heappop(queue)
            if not (way := place(block) or (self._lets_pin_go(block) and place(block))):
                self._note_stuck(block)
                break
            placed.append((block, way))
            del blockers[block]
            for follower in blocks.followers[block]:
                blockers[follower] -= 1
                if not blockers[follower]:
                    heapq.heappush(queue, (priority(follower), follower))
        if not blockers:
            return placed
        blocks.undo(0)
        return None

    def _lets_pin_go(self, block: Block) -> bool:
        """Its people stay booked, until `_outlasts_released_pins` has the last word."""
        numbers = [self._trial.data.ops[op].reservation for op in block]
        numbers = [at for at in numbers if at != NONE and self._late_pins == "missed"]
        self._trial.arrays.released[numbers] = True
        return bool(numbers)

    def _note_stuck(self, block: Block) -> None:
        self._first_stuck = self._first_stuck or block
        self._blame.update(self._blocks.with_ancestors(block))
        if block not in self._examined and self._left_for_examining > 0 and self._never_fits(block):
            self._first_stuck, self._is_hopeless = block, True
        self._examined.add(block)

    def _never_fits(self, block: Block) -> bool:
        """Whether it fails even by itself, or with only the work that must precede it."""
        trial, ancestry = self._trial, self._blocks.with_ancestors(block)
        is_small = 1 < len(ancestry) <= _EFFORT.most_blocks_for_full_search
        released = trial.arrays.released
        pinned = {
            step: row._replace(
                setup_start=row.start, holds=tuple(at for at in row.holds if at.start >= row.start)
            )
            for step, row in self.settled.pinned.items()
            if not (step in self.settled.awaited and released[trial.compiled.reservation_of[step]])
        }
        for part in ([block], ancestry) if is_small else ([block],):
            steps = [[trial.steps[op] for op in each] for each in part]
            kind = _with_kindest_setups(trial.instance, steps)
            for alone in trials(kind, pinned, list(chain.from_iterable(steps))):
                blocks = Blocks(alone, may_exceed_waits=self._blocks.may_exceed_waits)
                search = _FullSearch(blocks, _EFFORT.for_one_block)
                may_fit = search.run(frozenset(blocks.all)) is not None or search.gave_up
                self._left_for_examining -= blocks.effort + len(trial.data.ops)
                if may_fit:
                    break
            else:
                return True
        return False


def _with_kindest_setups(instance: Instance, blocks: list[list[Step]]) -> Instance:
    """Each setup is as short as the right work in front could make it, except within a chain."""
    least, families = LeastSetups(instance), count(len(instance.families))
    rules = [SetupRule(anticipatory=each.setup.anticipatory) for each in instance.machines]
    jobs = list(instance.jobs)
    for steps in blocks:
        index = steps[0][0]
        operations = list(jobs[index].operations)
        jobs[index] = replace(jobs[index], operations=operations)
        before: dict[int, list[tuple[int, int]]] = {}
        for _, position in steps:
            options, own = [], defaultdict[int, list[tuple[int, int]]](list)
            for option in operations[position].options:
                machine, rule = instance.machines[option.machine], rules[option.machine]
                if machine.batch_capacity or not option.work:
                    options.append(option)
                    continue
                twin = next(families)
                options.append(option._replace(family=twin))
                own[option.machine].append((option.family, twin))
                rule.to_family[twin] = least.shortest(option)
                for family, other in before.get(option.machine, ()):
                    rule.between[other, twin] = machine.setup.time(family, option.family)
            operations[position] = replace(operations[position], options=options)
            before |= own
    machines = [replace(at, setup=rule) for at, rule in zip(instance.machines, rules, strict=True)]
    return replace(instance, machines=machines, jobs=jobs)


def _latest_starts(blocks: Blocks, bound: set[Step]) -> dict[Block, int]:
    """For each, a rough last moment to start."""
    trial, instance = blocks.trial, blocks.trial.instance
    last_chance = cache(lambda at, work: working_time(instance.machines[at]).last_chance(work))

    def closes_at(operation: Operation, option: Option) -> int:
        machine = instance.machines[option.machine]
        unbroken = max(machine.unbroken(operation, option), 1)
        is_lasting = unbroken <= working_time(machine).lasting_stretch
        ends = [FOREVER if is_lasting else last_chance(option.machine, unbroken)]
        for demand in option.demands:
            ends.append(
                max(working_time(instance.resources[at]).closes_at for at in demand.members)
            )
        return min(ends)

    op_at, latest = trial.compiled.op_at, dict[int, int]()
    needed_by: dict[int, int] = defaultdict(lambda: FOREVER)
    for step in reversed(Precedence(instance).with_ancestors(op_at, trial.compiled.settled.rows)):
        if (op := op_at.get(step)) is None:
            continue
        operation, end = trial.operation(op), needed_by[op]
        if step in bound:
            end = min(end, max(closes_at(operation, each) for each in operation.options))
        latest[op] = end - min(each.work for each in operation.options) * (end < FOREVER)
        if operation.pin:
            latest[op] = min(latest[op], operation.pin.start)
        for source in trial.sources(op):
            if source >= len(op_at) and routing_arc(trial.data, op).source == source:
                longest = routing_arc(trial.data, op).max_lag
                latest[op] = min(
                    latest[op], trial.slots[source].end + longest if longest < NEVER else FOREVER
                )
            needed_by[source] = min(needed_by[source], latest[op])
    return {block: min(latest[op] for op in block) for block in blocks.all}


class _FullSearch:
    """Goes depth first through every order and choice of options, while the budget lasts."""

    def __init__(self, blocks: Blocks, budget: int) -> None:
        self._blocks, self._give_up_at = blocks, blocks.effort + budget
        self._seen: set[int] = set()

    @property
    def gave_up(self) -> bool:
        """If so, a failure proves nothing."""
        return self._blocks.gave_up or self._is_spent()

    def run(self, left: frozenset[Block]) -> Placed | None:
        if not left:
            return []
        blocks, mark, state = self._blocks, self._blocks.mark(), hash((left, self._state(left)))
        if state in self._seen or self._is_spent():
            return None
        self._seen.add(state)
        ready = [block for block in sorted(left) if left.isdisjoint(blocks.waits_for[block])]
        # Of the last block, any one way will do.
        most = _EFFORT.most_ways_of_a_chain if len(left) > 1 else 1
        affordable = takewhile(lambda _: not self._is_spent(), ready)
        ways = [(block, way) for block in affordable for way in blocks.ways(block, most)]
        if not all(map(self._may_need_setup, set(ready) - {block for block, _ in ways})):
            return None
        for block, way in sorted(ways, key=lambda each: each[1].start):
            if blocks.place(block, way.options) and (rest := self.run(left - {block})) is not None:
                return [(block, way), *rest]
            blocks.undo(mark)
        return None

    def _is_spent(self) -> bool:
        return self._blocks.effort > self._give_up_at

    def _may_need_setup(self, block: Block) -> bool:
        """If so, it may become possible behind other work: that sets its machine up, or a load."""
        trial = self._blocks.trial
        options = (each for op in block for each in trial.operation(op).options)
        machines = (trial.instance.machines[option.machine] for option in options)
        return any(machine.setup.has_times or machine.batch_capacity for machine in machines)

    def _state(self, left: frozenset[Block]) -> frozenset[object]:
        """All of the work so far that matters to the rest."""
        trial = self._blocks.trial
        awaited = {op for block in left for other in self._blocks.waits_for[block] for op in other}
        jobs, state = {trial.data.ops[block[0]].job for block in left}, set[object]()
        for op in trial.timing.placed[: trial.status.placed]:
            slot = trial.slots[op]
            if trial.timing.last[slot.machine] == op:
                state.add((slot.machine, slot.kind, slot.end, slot.filled))
            if slot.end_hold > slot.first_hold or trial.data.ops[op].job in jobs or op in awaited:
                state.add((op, slot.option, slot.setup_start, slot.start, slot.end))
        return frozenset(state)
