"""The bound work and all that precedes it, in blocks: single operations and max-wait chains."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from shoploom.domain.model import Option, Step
from shoploom.domain.placement import Planner
from shoploom.domain.safe_start.urgency import chain_around
from shoploom.domain.ticks import FOREVER

Block = tuple[Step, ...]


class Blocks:
    def __init__(self, planner: Planner, bound: list[Step]) -> None:
        self._planner, self._bound = planner, set(bound)
        times = planner.staffing.machine_times
        self._last_chance = cache(lambda machine, unbroken: times[machine].last_chance(unbroken))
        self.block_of = self._gather(bound)
        order = planner.precedence.with_ancestors(self.block_of)
        self.awaiting_pins = planner.awaiting_pins & self.block_of.keys()
        awaited = planner.precedence.with_ancestors(planner.awaiting_pins)
        self.precede_a_pin = not self.block_of.keys().isdisjoint(awaited)
        self.settled_pins = set(planner.pins) - planner.awaiting_pins
        """Those that wait for no unpinned work, and so are never released."""
        self.all = sorted(set(self.block_of.values()))
        self.waits_for = {block: self._before(block) for block in self.all}
        self.followers: dict[Block, list[Block]] = defaultdict(list)
        for block, others in self.waits_for.items():
            for other in others:
                self.followers[other].append(block)
        latest = self._latest_starts(order)
        self.latest = {block: min(latest[step] for step in block) for block in self.all}
        """A rough last moment to start."""

    def with_ancestors(self, block: Block) -> set[Block]:
        return _reached(block, self.waits_for)

    def not_after(self, block: Block) -> set[Block]:
        """The others that could go before it."""
        return set(self.all) - _reached(block, self.followers)

    def _gather(self, bound: list[Step]) -> dict[Step, Block]:
        planner, waiting = self._planner, list(bound)
        block_of: dict[Step, Block] = {}
        while waiting:
            job, step = waiting.pop()
            if (job, step) in block_of or planner.operation((job, step)).fixed:
                continue
            chain = ((job, each) for each in chain_around(planner.instance.jobs[job], step))
            block = tuple(each for each in chain if not planner.operation(each).fixed)
            block_of.update(dict.fromkeys(block, block))
            waiting += [source for each in block for source in planner.precedence.sources(each)]
        return block_of

    def _before(self, block: Block) -> set[Block]:
        sources = (source for step in block for source in self._planner.precedence.sources(step))
        return {self.block_of[each] for each in sources if each in self.block_of} - {block}

    def _latest_starts(self, order: list[Step]) -> dict[Step, int]:
        planner, latest = self._planner, {}
        needed_by: dict[Step, int] = defaultdict(lambda: FOREVER)
        for step in reversed(order):
            operation, end = planner.operation(step), needed_by[step]
            if step in self._bound:
                end = min(end, max(self._closes_at(step, each) for each in operation.options))
            latest[step] = end - min(each.work for each in operation.options) * (end < FOREVER)
            if operation.pin:
                latest[step] = min(latest[step], operation.pin.start)
            for arc in planner.precedence.into(step):
                source = arc.source_job, arc.source
                needed_by[source] = min(needed_by[source], latest[step])
        return latest

    def _closes_at(self, step: Step, option: Option) -> int:
        staffing = self._planner.staffing
        unbroken = 1 if self._planner.operation(step).pausable else max(option.work, 1)
        is_lasting = unbroken <= staffing.machine_times[option.machine].lasting_stretch
        ends = [FOREVER if is_lasting else self._last_chance(option.machine, unbroken)]
        for demand in option.demands:
            ends.append(max(staffing.times[member].closes_at for member in demand.members))
        return min(ends)


def _reached(block: Block, links: Mapping[Block, Iterable[Block]]) -> set[Block]:
    found, waiting = {block}, [block]
    while waiting:
        new = set(links.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found
