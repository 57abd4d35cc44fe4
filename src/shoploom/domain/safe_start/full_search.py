"""Goes depth first through every order and choice of options, while the budget lasts."""

from collections.abc import Iterable
from itertools import takewhile

from shoploom.domain.model import Placement
from shoploom.domain.rules import has_setups
from shoploom.domain.safe_start.blocks import Block, Blocks
from shoploom.domain.safe_start.ways import Ways

_MOST_WAYS_OF_A_CHAIN = 4


class FullSearch:
    def __init__(self, ways: Ways, blocks: Blocks, budget: int) -> None:
        self.planner, self.blocks, self._ways = ways.planner, blocks, ways
        self._give_up_at = ways.effort + budget
        self._seen: set[int] = set()

    def run(self, blocks: Iterable[Block]) -> list[Placement] | None:
        return self._extend(frozenset(blocks))

    @property
    def gave_up(self) -> bool:
        """If so, a failure proves nothing."""
        return self._ways.gave_up or self._is_spent()

    def _is_spent(self) -> bool:
        return self._ways.effort > self._give_up_at

    def _extend(self, left: frozenset[Block]) -> list[Placement] | None:
        if not left:
            return []
        planner, mark = self.planner, self.planner.mark()
        state = hash((left, self._state(left)))
        if state in self._seen or self._is_spent():
            return None
        self._seen.add(state)
        ready = [block for block in sorted(left) if left.isdisjoint(self.blocks.waits_for[block])]
        # Of the last block, any one way will do.
        most = _MOST_WAYS_OF_A_CHAIN if len(left) > 1 else 1
        affordable = takewhile(lambda _: not self._is_spent(), ready)
        ways = [(way, block) for block in affordable for way in self._ways.of(block, most)]
        if not all(map(self._may_need_setup, set(ready) - {block for _, block in ways})):
            return None
        for way, block in sorted(ways, key=lambda each: each[0][0].start):
            self._ways.take(way)
            rest = self._extend(left - {block})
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
