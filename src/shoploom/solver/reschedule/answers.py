"""The incumbent plan as a checked schedule, with its bound and the right shift's objective."""

import math

from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.remaining import FloorState
from shoploom.solver.contract import ScheduleDocument, SolveError
from shoploom.solver.report import verdict
from shoploom.solver.reschedule.audit import Audit
from shoploom.solver.reschedule.document import ScheduleWriter
from shoploom.solver.reschedule.incumbent import Incumbent, Proposal
from shoploom.solver.search.interface import meets


class Answers:
    def __init__(self, revision: Revision, floor: FloorState, incumbent: Incumbent) -> None:
        self._revision, self._incumbent = revision, incumbent
        self._writer, self._audit = ScheduleWriter(revision, floor), Audit(revision)
        self._written: tuple[Proposal, ScheduleDocument] | None = None
        self._right_shift_objective: float | None = None
        self.bound: float | None = None
        """On the objective of a merit."""
        self.discarded: str | None = None
        """Why a better plan could not be used."""
        self.proven_rest: tuple[float, ...] = ()

    @property
    def published_objective(self) -> float | None:
        return self._written and self._written[1]["objective"]

    def checked(self) -> ScheduleDocument:
        """Raises SolveError if it fails its check."""
        best = self._incumbent.best
        if self._written is None or self._written[0] is not best:
            schedule = self._writer.schedule(best.plan)
            if violation := next(self._audit.violations(schedule), None):
                raise SolveError(f"The schedule failed its check: {violation.message}")
            if not self._revision.is_first:
                schedule["changes"]["right_shift_objective"] = self._right_shift(best, schedule)
            self._written = best, schedule
        schedule = self._written[1]
        if self.discarded:
            warning = {"pointer": "", "message": f"A better plan was discarded. {self.discarded}"}
            schedule = schedule | {"warnings": [*schedule["warnings"], warning]}
        return schedule | self._verdict(best, schedule["objective"])

    def _right_shift(self, best: Proposal, schedule: ScheduleDocument) -> float:
        shifted, objective = self._incumbent.right_shift, schedule["objective"]
        if self._right_shift_objective is None:
            if best is shifted or best.merit.objective == shifted.merit.objective:
                self._right_shift_objective = objective
            if best is not shifted and self._revision.promised:
                self._right_shift_objective = self._writer.schedule(shifted.plan)["objective"]
            elif self._right_shift_objective is None:
                gain = shifted.merit.objective - best.merit.objective
                self._right_shift_objective = round(objective + gain, 9)
        known = self._right_shift_objective
        # Under `just_in_time` the old order is delayed too, and that is the plan to beat.
        is_delayed = best.plan is not best.early and best.merit[:2] == shifted.merit[:2]
        return max(known, objective) if is_delayed or math.isclose(known, objective) else known

    def _verdict(self, best: Proposal, objective: float) -> dict[str, float | bool | None]:
        bound = min(0.0, objective)
        # The right shift can use time in front of frozen work, which the bound knows nothing of.
        if self.bound is not None and meets(self.bound, best.merit.objective):
            is_met = meets(best.merit.objective, self.bound)
            bound = objective if is_met else round(objective - best.merit.objective + self.bound, 9)
        judged = verdict(objective, min(max(bound, min(0.0, objective)), objective))
        if self._revision.promised or (
            any(best.merit.rest) and best.merit.rest != self.proven_rest
        ):
            judged["optimal"] = False
        return judged
