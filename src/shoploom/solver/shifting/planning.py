"""From the past and the parent's plan, to a valid plan for all that can be planned."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.model import ReleasedPin
from shoploom.domain.revision.past.giving_up import lost_setup
from shoploom.domain.revision.past.replay import History, families_of
from shoploom.domain.revision.past.setups import SetupUnderWay
from shoploom.domain.revision.remaining import (
    FloorState,
    fix,
    is_halted,
    remaining,
    with_all_before,
)
from shoploom.domain.revision.rows import Key, Row, named
from shoploom.solver.shifting.pins import refuse_impossible_jobs, release_pins
from shoploom.solver.shifting.right_shift import RightShift, old_turns
from shoploom.solver.shifting.running import continued, finish_running
from shoploom.solver.shifting.turns import place_in_turns
from shoploom.solver.shifting.unscheduled import (
    held_work,
    impossible_work,
    why_interrupted,
    why_stuck,
    with_dependents,
)


@dataclass
class Planning:
    draft: Draft
    index: Index
    past: History
    freeze: int
    is_on_course: bool
    """Whether the parent's plan is still valid as it is."""
    closes_gaps: bool
    shifted: dict[Key, Row] = field(default_factory=dict)
    closed_up: dict[Key, Row] = field(default_factory=dict)
    frozen: set[Key] = field(default_factory=set)
    unscheduled: dict[Key, str] = field(default_factory=dict)
    released_pins: list[ReleasedPin] = field(default_factory=list)

    def __post_init__(self) -> None:
        draft, works = self.draft, self.past.works
        self.now = draft.call.now
        self.previous = {
            key: row
            for key, row in draft.plan.items()
            if key in self.index.steps and row.machine in self.index.machines
            if key not in works or works[key].state == "paused"
        }
        self._finish_running()
        self.floor = FloorState(
            self.index, self.now, works, families_of(self.past, self.index, draft.facts), {}
        )
        refuse_impossible_jobs(self.floor, draft)
        self._leave_out(held_work(self.floor, draft.facts.held))
        self._leave_out(impossible_work(self.floor, remaining(self.floor, self.unscheduled)))
        self.released_pins = release_pins(
            self.floor, self.unscheduled, self.past.setups, self.previous, draft
        )
        draft.call.stop_if_faulty()
        self.floor = replace(
            self.floor, released_pins={at.key: at.start for at in self.released_pins}
        )
        if not (self.is_on_course and self._add_to_the_old_plan()):
            self._shift()

    def _finish_running(self) -> None:
        index, works, plan = self.index, self.past.works, self.draft.plan
        running = [key for key, work in works.items() if work.state == "running"]
        rows: Mapping[Key, Row | None]
        if self.is_on_course and all(key in plan for key in running):
            rows = {key: continued(index, self.now, works[key], plan[key]) for key in running}
        else:
            rows = finish_running(index, self.now, works)
        for key, row in rows.items():
            work = works[key]
            if row is None:
                self.unscheduled[key] = why_interrupted(work, index, self.now)
                if not is_halted(work, index, self.now):
                    self.draft.put_aside(work)
                continue
            works[key] = work._replace(row=row)
            self._warn_if_it_waits(row)

    def _warn_if_it_waits(self, row: Row) -> None:
        pointer = self.draft.reported_at.get(row.key)
        start = next((start for start, end in row.segments if end > self.now), self.now)
        if pointer and row.uses and self.index.times[row.machine].between(self.now, start) > 0:
            message = "is running, but its people or tools are busy or away, so it is planned"
            when = self.index.clock.describe(start)
            self.draft.call.warn(pointer, f"{named(row.key)} {message} to go on at {when}.")

    def _leave_out(self, reasons: Mapping[Key, str]) -> None:
        self.unscheduled = with_dependents(self.floor, {**reasons, **self.unscheduled})

    def _seeds(self) -> list[Key]:
        until = self.now + self.freeze if self.freeze else 0
        return [key for key, row in self._staying().items() if row.start < until]

    def _staying(self) -> dict[Key, Row]:
        """Displaced work would hold up a frozen plan, so it goes behind, on any machine."""
        return {
            key: row
            for key, row in self.previous.items()
            if key not in self.unscheduled and not (self.freeze and self._is_displaced(row))
        }

    def _is_displaced(self, row: Row) -> bool:
        is_gone = row.start < row.end > self.index.times[row.machine].closes_at
        had_begun = row.start < self.now and row.key not in self.past.works
        return is_gone or (had_begun and any(loss.key == row.key for loss in self.past.lost))

    def _add_to_the_old_plan(self) -> bool:
        """Timing a valid plan anew could move it, so only what it lacks is placed."""
        before = {pin.key for pin in self.draft.parent.released_pins} - self.past.works.keys()
        released = self.floor.released_pins.keys() - self.past.works.keys()
        left = remaining(self.floor, self.unscheduled)
        new = [
            key for key in left.steps if key not in self.previous and not left.operation(key).fixed
        ]
        if (
            before - released
            or not self.previous.keys() <= left.steps.keys()
            or any(left.operation(key).pin for key in new)
        ):
            return False
        self.shifted = dict(self.previous)
        if new:
            fix(left, self.previous.values())
            turns = [at._replace(not_before=self.now + self.freeze) for at in old_turns(left, {})]
            outcome = place_in_turns(left.instance, {}, turns)
            stuck = {left.key(*step) for step in outcome.stuck}
            was_stuck = {each.key for each in self.draft.parent.unscheduled}
            if outcome.exceeded.keys() & outcome.placements or stuck - was_stuck:
                return False
            self._leave_out(why_stuck(self.floor, left, stuck))
            self.shifted |= {(row := left.row(run)).key: row for run in outcome.placements.values()}
            left = remaining(self.floor, self.unscheduled)
        self.frozen = with_all_before(left, self.shifted, [*self._seeds(), *self.past.setups])
        return True

    def _shift(self) -> None:
        setups = self.past.setups
        while True:
            for key in [key for key in setups if not self._can_go_on(setups[key])]:
                self._abandon(key)
            left, staying = remaining(self.floor, self.unscheduled), self._staying()
            shift = RightShift(
                left, staying, setups, self._seeds() if len(staying) < len(self.previous) else ()
            )
            self._leave_out(why_stuck(self.floor, left, shift.stuck))
            self._leave_out(dict.fromkeys(shift.stuck, "It waits for work that is unscheduled."))
            failed = shift.failed_setups(shift.rows, staying)
            for key in failed:
                self._abandon(key)
            if not failed and self.unscheduled.keys().isdisjoint(shift.rows):
                break
        self.shifted = shift.rows
        seeds = [key for key in (*self._seeds(), *setups) if key in shift.rows]
        self.frozen = with_all_before(left, shift.rows, seeds)
        has_lost_work = not self.unscheduled.keys().isdisjoint(self.previous)
        if self.closes_gaps and self.previous and (self.draft.has_good_news or has_lost_work):
            rows = shift.closed_up()
            if rows and rows != shift.rows and with_all_before(left, rows, seeds) == self.frozen:
                self.closed_up = rows

    def _can_go_on(self, setup: SetupUnderWay) -> bool:
        machine = setup.row.machine
        is_busy = any(
            work.state == "running" and work.row.machine == machine
            for work in self.past.works.values()
        )
        return not (
            setup.row.key in self.unscheduled or is_busy or self.index.machine(machine).unlimited
        )

    def _abandon(self, key: Key) -> None:
        setup = self.past.setups.pop(key)
        loss = lost_setup(setup, self.index, "The operation could not follow its setup.")
        if loss.end > loss.setup_start:
            self.past.lost.append(loss)
            self.draft.facts.abandoned += [] if setup.is_reported else [loss]
            self.floor = replace(
                self.floor, families=families_of(self.past, self.index, self.draft.facts)
            )
