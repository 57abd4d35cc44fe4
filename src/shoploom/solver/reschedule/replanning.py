"""The search's view of a revision: only the work that it may move, compiled."""

from collections.abc import Collection, Iterator, Mapping

from shoploom.domain.model import family_after, option_of
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.remaining import fix, note_previous
from shoploom.domain.revision.rows import Key, Row
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.feasibility.pins import pinned_rows
from shoploom.solver.shifting.right_shift import old_turns
from shoploom.solver.timing.compiler import Entry
from shoploom.solver.timing.goal import FREE_CHANGES, ChangePrices, Levels
from shoploom.solver.timing.plan import Candidate


class Replanning:
    def __init__(
        self,
        left: Index,
        plan: Collection[Row],
        frozen: Collection[Key],
        levels: Levels,
        previous: Mapping[Key, Row],
        prices: ChangePrices = FREE_CHANGES,
        *,
        waits_for_dues: bool = False,
    ) -> None:
        """Raises SolveError if the work fits its machines in no plan that the search can hold."""
        self.left = left
        self.frozen = [row for row in plan if row.key in frozen]
        fix(left, self.frozen)
        for row in sorted(self.frozen, key=lambda row: row.end):
            machine = left.machine(row.machine)
            if row.end > row.start and not machine.unlimited:
                # Nothing new goes in front of it.
                family = option_of(left.operation(row.key), left.placement(row)).family
                machine.free_at, machine.family = row.end, family_after(machine.family, family)
        note_previous(left, previous)

        def old_order() -> Iterator[Entry]:
            turns = old_turns(left, {row.key: row for row in plan})
            return (entry for turn in turns for entry in turn.entries)

        pinned = pinned_rows(left.instance)
        self.builder = PlanBuilder(
            left.instance,
            levels,
            prices,
            pinned=pinned,
            safe_start=old_order,
            waits_for_dues=waits_for_dues,
        )

    def candidate(self, plan: Collection[Row], *, keep_starts: bool = False) -> Candidate:
        return self.builder.plan_like(map(self.left.placement, plan), keep_starts=keep_starts)

    def plan(self, candidate: Candidate, due_buffer: int | None = None) -> list[Row]:
        """With a `due_buffer`, it is timed just in time."""
        placements = self.builder.placements(candidate.plan, due_buffer)
        return [*self.frozen, *map(self.left.row, placements)]
