"""The plan that a repair would answer with, and whether another is worth changing to."""

from collections.abc import Mapping
from typing import NamedTuple

from shoploom.domain.revision.rows import Key, Row
from shoploom.solver.reschedule.changes import moves, price_of
from shoploom.solver.reschedule.goal import Merit, RepairGoal, without_noise


class Proposal(NamedTuple):
    plan: list[Row]
    merit: Merit
    early: list[Row]
    early_merit: Merit
    """These two are before any just-in-time delays. Plans are compared by them."""


class Incumbent:
    def __init__(self, goal: RepairGoal) -> None:
        revision = goal.revision
        self.goal = goal
        self.right_shift = self.best = self.proposal(revision.shifted)
        self.reference: dict[Key, Row] = {row.key: row for row in revision.previous}
        """The places that it costs something to leave."""
        if revision.closed_up:
            self.start_from(self.proposal(revision.closed_up))

    def proposal(self, plan: list[Row], early: list[Row] | None = None) -> Proposal:
        merit = self.goal.judge.merit(plan)
        return Proposal(
            plan, merit, early or plan, self.goal.judge.merit(early) if early else merit
        )

    def start_from(self, retimed: Proposal) -> None:
        """Takes the same order at other times, for free, unless that is worse."""
        if retimed.early_merit[:3] <= self.best.early_merit[:3] and self._is_allowed(retimed):
            self.best = retimed
            self.reference = _no_later_than(self.reference, retimed.early)

    def consider(self, proposal: Proposal) -> bool:
        if is_taken := self._is_allowed(proposal) and self._is_worth_changing_to(proposal):
            self.best = proposal
        return is_taken

    def _is_allowed(self, proposal: Proposal) -> bool:
        return proposal.merit[:2] <= self.best.merit[:2] and self.goal.keeps_promises(proposal.plan)

    def _is_worth_changing_to(self, proposal: Proposal) -> bool:
        """It must be the better plan, and still be so once its changes are paid for."""
        new, old = proposal.early_merit, self.best.early_merit
        if new[:2] != old[:2]:
            return new < old
        if proposal.merit[:3] > max(self.best.merit[:3], self.right_shift.merit[:3]):
            return False
        total, best_total = self._with_changes(proposal), self._with_changes(self.best)
        if new < old:
            return total <= best_total
        is_as_good = self.best is not self.right_shift and new.objective == old.objective
        return is_as_good and new.ties[:-1] <= old.ties[:-1] and total < best_total

    def _with_changes(self, proposal: Proposal) -> float:
        price = price_of(moves(self.reference, proposal.early), self.goal.prices)
        return without_noise(proposal.early_merit.objective + price)


def _no_later_than(reference: Mapping[Key, Row], plan: list[Row]) -> dict[Key, Row]:
    starts = {row.key: row.start for row in plan}
    return {key: row._replace(start=min(row.start, starts[key])) for key, row in reference.items()}
