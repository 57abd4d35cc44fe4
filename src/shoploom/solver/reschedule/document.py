"""A revised schedule: an ordinary one over all the work, and what sets it apart from its parent."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from shoploom.domain.calendar import merged
from shoploom.domain.clock import to_units
from shoploom.domain.model import Instance, Past, Placement
from shoploom.domain.revision.events.outages import by_owner, outages
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.remaining import FloorState
from shoploom.domain.revision.rows import Key, Loss, Row, joined
from shoploom.domain.ticks import FOREVER, TICKS_PER_UNIT
from shoploom.domain.working_time import WorkingTime
from shoploom.solver.contract import ScheduleDocument
from shoploom.solver.report import build_schedule
from shoploom.solver.report.measures import resource_time
from shoploom.solver.report.rows import periods
from shoploom.solver.reschedule.changes import changes, moves


class ScheduleWriter:
    """Writes the schedule for any plan of the work that remains."""

    def __init__(self, revision: Revision, floor: FloorState) -> None:
        self.revision, self.index, self.clock = revision, floor.index, floor.index.clock
        left_out = {each.key for each in revision.unscheduled}
        works = {key: work for key, work in floor.works.items() if key not in left_out}
        self.paused = {key: work.row for key, work in works.items() if work.state == "paused"}
        self.states = dict.fromkeys(revision.setting_up, "running")
        self.states |= {key: work.state for key, work in works.items()}
        self.begun = [self.index.placement(at.row) for at in works.values() if at.state != "paused"]
        self.previous = {row.key: row for row in revision.previous}
        self.instance = self._instance(floor)

    def schedule(self, plan: Collection[Row]) -> ScheduleDocument:
        """It states no bound, and no objective of the right shift."""
        revision = self.revision
        placements = [*self.begun, *map(self._placement, plan)]
        self.instance.past = self._earlier_work(max((row.end for row in placements), default=0))
        schedule = build_schedule(
            revision.problem, self.instance, placements, revision.weights(), None
        )
        self._mark_rows(schedule, plan)
        self._add_paused_work(schedule)
        self._start_at_what_is_kept(schedule)
        schedule["released_pins"][:0] = [
            pin._asdict() | {"start": to_units(pin.start)} for pin in revision.released_pins
        ]
        schedule |= {
            "now": to_units(revision.now),
            "now_at": self.clock.iso(revision.now),
            "changes": changes(revision, plan, schedule),
            "unscheduled": [each._asdict() for each in revision.unscheduled],
            "held_jobs": list(revision.facts.held),
            "lost_work": [self._lost_row(loss) for loss in revision.lost],
            "warnings": [remark._asdict() for remark in revision.warnings],
            "rejected": [remark._asdict() for remark in revision.rejected],
        }
        if revision.promised:
            jobs = {job["id"]: job for job in schedule["jobs"]}
            schedule["promises"] = [
                {
                    "job": name,
                    **{at: jobs.get(name, {}).get(at) for at in ("completion", "completion_at")},
                }
                for name in revision.promised
            ]
        return schedule

    def _instance(self, floor: FloorState) -> Instance:
        whole = floor.index.instance
        jobs = [replace(job, operations=[at.copy() for at in job.operations]) for job in whole.jobs]
        instance = replace(
            whole, machines=list(map(replace, whole.machines)), jobs=jobs, now=floor.now
        )
        facts = self.revision.facts
        for name, hold in facts.holds:
            if name in self.index.jobs:
                jobs[self.index.jobs[name]].holds += (hold,)
        for (kind, name), notices in by_owner(facts.notices).items():
            if kind == "machine" and name in self.index.machines:
                periods = tuple((outage.start, outage.end) for outage in outages(notices))
                instance.machines[self.index.machines[name]].breakdowns = periods
        for row in self.begun:
            jobs[row.job].operations[row.operation].fixed = row
        for key in (*floor.released_pins, *self.paused):
            job, step = self.index.steps[key]
            jobs[job].operations[step].pin = None
            if step and key in self.paused:
                jobs[job].operations[step - 1].max_wait_after = FOREVER
        if since := facts.kept_from:
            # Time that no row is kept for is neither idle nor at work.
            instance.machines = [
                replace(at, timeline=self.index.times[at.id].without([(0, since)]))
                for at in instance.machines
            ]
            instance.resources = [
                replace(at, timeline=resource_time(at).without([(0, since)]))
                for at in whole.resources
            ]
        return instance

    def _placement(self, row: Row) -> Placement:
        """Paused work is placed by what remains of it, with all that it has held."""
        if before := self.paused.get(row.key):
            row = row._replace(uses=joined([*before.uses, *row.uses]))
        return self.index.placement(row)

    def _spent(self, row: Row | Loss, until: int) -> tuple[int, int]:
        """Its setup time and its processing."""
        time: WorkingTime = self.index.times.get(row.machine) or WorkingTime()
        setup_start, start, end = (min(at, until) for at in (row.setup_start, row.start, row.end))
        if isinstance(row, Row) and row.segments:
            return time.between(setup_start, start), sum(b - a for a, b in row.segments)
        return time.between(setup_start, start), time.between(start, end)

    def _earlier_work(self, until: int) -> Past:
        """Lost work and the first parts of paused work have used their machines too."""
        past = Past()
        rows: list[Row | Loss] = [*self.revision.lost, *self.paused.values()]
        for row in rows:
            if row.machine in self.index.machines:
                machine, (setup, processing) = (
                    self.index.machine(row.machine),
                    self._spent(row, until),
                )
                past.setup += setup
                past.processing += processing * (not machine.unlimited)
                past.cost += processing / TICKS_PER_UNIT * machine.cost_rate
        return past

    def _mark_rows(self, schedule: ScheduleDocument, plan: Iterable[Row]) -> None:
        rows: Mapping[Key, Row] = {row.key: row for row in plan}
        came_from = {old.key: old for old, _ in moves(self.previous, rows.values())}
        for written in schedule["operations"]:
            key = written["job"], written["operation"]
            written["state"] = self.states.get(key, "planned")
            if old := came_from.get(key):
                start, end = to_units(old.start), to_units(old.end)
                written["previous"] = {"machine": old.machine, "start": start, "end": end}
            if before := self.paused.get(key):
                rest = rows[key]
                parts = merged([*self.index.segments(before), *self.index.segments(rest)])
                written["resumes"] = self._times(setup_start=rest.setup_start, start=rest.start)
                written |= self._times(setup_start=before.setup_start, start=before.start)
                written["segments"] = periods(self.clock, parts or [(before.start, before.end)])
        cancelled = set(self.revision.cancelled)
        for job in schedule["jobs"]:
            if job["id"] in cancelled:
                job["cancelled"] = True

    def _add_paused_work(self, schedule: ScheduleDocument) -> None:
        for row in self.paused.values():
            load = schedule["machines"][self.index.machines[row.machine]]
            setup, processing = map(to_units, self._spent(row, FOREVER))
            available = load["idle"] + load["setup"] + load["processing"]
            if available and not load.get("unlimited"):
                for name, more in (
                    ("setup", setup),
                    ("processing", processing),
                    ("idle", -setup - processing),
                ):
                    load[name] = round(load[name] + more, 6)
                load["utilization"] = min(1.0, 1 - load["idle"] / available)

    def _start_at_what_is_kept(self, schedule: ScheduleDocument) -> None:
        since = to_units(self.revision.facts.kept_from)
        for owner in (*schedule["machines"], *schedule["resources"]) if since else ():
            owner["non_working"] = [
                [max(a, since), b] for a, b in owner["non_working"] if b > since
            ]

    def _times(self, **times: int) -> dict[str, Any]:
        dated = {
            f"{name}_at": self.clock.iso(at) for name, at in times.items() if self.clock.origin
        }
        return {name: to_units(ticks) for name, ticks in times.items()} | dated

    def _lost_row(self, loss: Loss) -> dict[str, Any]:
        return {
            "job": loss.job,
            "operation": loss.operation,
            "machine": loss.machine,
            **self._times(setup_start=loss.setup_start, start=loss.start, end=loss.end),
            "family": loss.family if loss.sets_up else None,
            "reason": loss.reason,
        }
