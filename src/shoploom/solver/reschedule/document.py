"""A revised schedule: an ordinary one over all the work, and what sets it apart from its parent."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from shoploom.domain.clock import to_units
from shoploom.domain.model import Past
from shoploom.domain.revision.model import Loss, Revision, Slot
from shoploom.domain.revision.plant import Plant
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.report import build_schedule
from shoploom.solver.report.measures import machine_loads, measure
from shoploom.solver.report.timetable import Timetable


class Movement(NamedTuple):
    moved: int
    reassigned: int
    total_shift: float
    """In time units."""


class Scribe:
    """Writes the schedule for any plan of the work that remains."""

    def __init__(self, revision: Revision, plant: Plant) -> None:
        self.revision, self.plant, self.weights = revision, plant, revision.weights()
        begun = [row for row in revision.history if not row.owed]
        ends = [row.end for row in begun] + [slot.end for slot in revision.shifted]
        self.instance = replace(
            plant.instance, past=self._waste(revision.lost, max(ends, default=0))
        )
        self.history = [plant.placement(row) for row in begun]
        self.states = {row.key: "done" if row.done else "running" for row in begun}
        self.states |= {setup.slot.key: "running" for setup in revision.changeovers}
        self.previous = {slot.key: slot for slot in revision.previous}
        self.right_shift_objective: float | None = None

    def schedule(self, plan: Collection[Slot]) -> ScheduleDocument:
        """The first plan that it is given must be the right shift. It states no bound."""
        revision, clock = self.revision, self.plant.clock
        placements = [*self.history, *map(self.plant.placement, plan)]
        schedule = build_schedule(revision.problem, self.instance, placements, self.weights, None)
        if self.right_shift_objective is None:
            self.right_shift_objective = schedule["objective"]
        self._mark_rows(schedule, plan)
        movement = self.movement(plan)
        return schedule | {
            "now": to_units(revision.now),
            "now_at": clock.iso(revision.now),
            "changes": {
                "moved": movement.moved,
                "reassigned": movement.reassigned,
                "mean_start_shift": round(movement.total_shift / max(len(self.previous), 1), 6),
                "right_shift_objective": self.right_shift_objective,
            },
            "unscheduled": [stranded._asdict() for stranded in revision.unscheduled],
            "lost_work": [self._lost_row(loss) for loss in revision.lost],
            "released_pins": [
                pin._asdict() | {"start": to_units(pin.start)} for pin in revision.released_pins
            ],
        }

    def movement(self, plan: Iterable[Slot]) -> Movement:
        moves = self._moves(plan)
        reassigned = sum(old.machine != new.machine for old, new in moves)
        shift = sum(abs(new.start - old.start) for old, new in moves)
        return Movement(len(moves), reassigned, shift / TICKS_PER_UNIT)

    def past(self, frozen: Iterable[Slot]) -> Past:
        """What the history, lost work and these rows add to the metrics."""
        table = Timetable(self.instance, [*self.history, *map(self.plant.placement, frozen)])
        loads, waste = machine_loads(table), self.instance.past
        return Past(
            makespan=table.makespan,
            processing=waste.processing + sum(load.processing for load in loads),
            setup=waste.setup + sum(load.setup for load in loads),
            cost=measure(table, loads)["total_cost"],
        )

    def _moves(self, plan: Iterable[Slot]) -> list[tuple[Slot, Slot]]:
        pairs = ((self.previous.get(new.key, new), new) for new in plan)
        return [(a, b) for a, b in pairs if a.start != b.start or a.machine != b.machine]

    def _mark_rows(self, schedule: ScheduleDocument, plan: Iterable[Slot]) -> None:
        came_from = {old.key: old for old, _ in self._moves(plan)}
        for row in schedule["operations"]:
            key = row["job"], row["operation"]
            row["state"] = self.states.get(key, "planned")
            if old := came_from.get(key):
                start, end = to_units(old.start), to_units(old.end)
                row["previous"] = {"machine": old.machine, "start": start, "end": end}
        cancelled = set(self.revision.cancelled)
        for job in schedule["jobs"]:
            if job["id"] in cancelled:
                job["cancelled"] = True

    def _lost_row(self, loss: Loss) -> dict[str, Any]:
        clock = self.plant.clock
        times = {"setup_start": loss.setup_start, "start": loss.start, "end": loss.end}
        return {
            "job": loss.job,
            "operation": loss.operation,
            "machine": loss.machine,
            **{name: to_units(ticks) for name, ticks in times.items()},
            **{f"{name}_at": clock.iso(ticks) for name, ticks in times.items() if clock.origin},
            "family": loss.family if loss.sets_up else None,
            "reason": loss.reason,
        }

    def _waste(self, lost: Iterable[Loss], until: int) -> Past:
        """Lost work has used its machine, so it counts in the metrics, up to the last end."""
        waste = Past()
        for loss in lost:
            time = self.plant.times[loss.machine]
            setup_start, start, end = (
                min(t, until) for t in (loss.setup_start, loss.start, loss.end)
            )
            processing = time.between(start, end)
            waste.setup += time.between(setup_start, start)
            waste.processing += processing
            waste.cost += processing / TICKS_PER_UNIT * self.plant.machine(loss.machine).cost_rate
        return waste
