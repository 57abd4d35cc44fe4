"""The search's view of a revision: only the work that it may move, compiled."""

from collections.abc import Collection, Mapping

from shoploom.domain.model import Pin
from shoploom.domain.placement import SOONEST
from shoploom.domain.revision.future.order import old_turns
from shoploom.domain.revision.future.remaining import fix
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key, Row
from shoploom.domain.rules import family_of
from shoploom.domain.safe_start import bound_steps
from shoploom.solver.compiled.goal import FREE_CHANGES, ChangePrices, Levels
from shoploom.solver.construct.builder import PlanBuilder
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
                family = family_of(left.operation(row.key), left.placement(row))
                machine.free_at, machine.family = row.end, family
        for key, row in previous.items():
            left.operation(key).previous = Pin(left.machines[row.machine], row.start)
        urgent = []
        if any(bound_steps(left.instance, with_waits=False)):
            turns = old_turns(left, {row.key: row for row in plan})
            urgent = [
                (job, step, None if option == SOONEST else option)
                for turn in turns
                for job, step, option in turn.choices
            ]
        self.builder = PlanBuilder(
            left.instance, levels, prices, safe_start=urgent, waits_for_dues=waits_for_dues
        )

    def candidate(self, plan: Collection[Row], *, keep_starts: bool = False) -> Candidate:
        return self.builder.plan_like(map(self.left.placement, plan), keep_starts=keep_starts)

    def plan(self, candidate: Candidate, due_buffer: int | None = None) -> list[Row]:
        """With a `due_buffer`, it is timed just in time."""
        placements = self.builder.placements(candidate.plan, due_buffer)
        return [*self.frozen, *map(self.left.row, placements)]
