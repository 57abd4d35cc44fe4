"""The incumbent plan as a checked schedule, with its bound and the right shift's objective."""

import math
from collections.abc import Iterator
from typing import Any

from shoploom.checker import Checker
from shoploom.domain.clock import to_units
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.remaining import FloorState
from shoploom.domain.revision.rows import Key, Row, Work, named
from shoploom.schemas.schedule import Violation
from shoploom.solver.contract import ScheduleDocument, SolveError
from shoploom.solver.report import verdict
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


_Written = dict[str, Any]


class Audit:
    def __init__(self, revision: Revision) -> None:
        self._revision, self._checker = revision, Checker(revision.problem)
        self._works = {work.row.key: work for work in revision.history}
        self._now = to_units(revision.now)
        self._frozen: dict[Key, list[Row]] = {key: [] for key in revision.frozen}
        for row in (*revision.shifted, *revision.closed_up):
            self._frozen.get(row.key, []).append(row)

    def violations(self, schedule: ScheduleDocument) -> Iterator[Violation]:
        # To the checker, lost work that took time and names no family has left none.
        losses = zip(schedule["lost_work"], self._revision.lost, strict=True)
        unseen = [row if loss.sets_up else row | {"start": row["end"]} for row, loss in losses]
        unseen += self._unseen_families()
        yield from self._checker.verify(schedule | {"lost_work": unseen})
        for row in schedule["operations"]:
            key = row["job"], row["operation"]
            if trouble := self._trouble(row, self._works.get(key), self._frozen.get(key)):
                message = f"{named(key)} {trouble}."
                yield Violation(
                    kind="past",
                    message=message.capitalize()[0] + message[1:],
                    job=key[0],
                    operation=key[1],
                )

    def _trouble(self, row: _Written, work: Work | None, frozen: list[Row] | None) -> str | None:
        ahead = row | row.get("resumes", {})
        if frozen and not any(_is_at(ahead, place) for place in frozen):
            return "is frozen, but has moved"
        if work is None:
            is_unbegun = row["state"] == "planned" or (frozen and row["start"] >= self._now)
            return None if is_unbegun else f"is shown as {row['state']}, but has not begun"
        if row["state"] != work.state:
            return f"is {work.state}, but is shown as {row['state']}"
        if work.state != "paused":
            return None if _is_at(row, work.row) else "has begun, but has moved"
        if (
            not _is_at(row | {"end": to_units(work.row.end)}, work.row)
            or ahead["start"] < self._now
        ):
            return "is paused, but has moved"
        planned = sum(
            at["end"] - max(at["start"], ahead["start"])
            for at in row["segments"]
            if at["end"] > ahead["start"]
        )
        # In an oven it stays for as long as its load does.
        slack = 1e-6 + 1e-12 * row["end"] * len(row["segments"])
        return "has lost some of its work" if planned + slack < to_units(work.remaining) else None

    def _unseen_families(self) -> Iterator[_Written]:
        """Work that has left, or is unscheduled, has no row to say what it set a machine up for."""
        revision = self._revision
        begun = (self._works.get(each.key) for each in revision.unscheduled)
        machines = {work.row.machine for work in begun if work} | revision.facts.set_up_for.keys()
        if revision.facts.kept_from:
            # Nor can the checker count idle time from time 0, which it then leaves alone.
            yield {"machine": None, "start": 0, "end": 0}
        for name in machines & revision.families.keys():
            yield {
                "machine": name,
                "start": -1,
                "end": self._now,
                "family": revision.families[name],
            }


def _is_at(row: _Written, place: Row) -> bool:
    return row["machine"] == place.machine and all(
        math.isclose(row[name], to_units(getattr(place, name)), rel_tol=1e-15)
        for name in ("setup_start", "start", "end")
    )
