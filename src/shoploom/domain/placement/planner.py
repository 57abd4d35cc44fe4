"""Appends operations to a shop one at a time, and can take them back."""

import math
from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import NamedTuple

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Placement, Step
from shoploom.domain.placement.fitting import Fit, fit
from shoploom.domain.placement.lanes import Front, with_setup_from
from shoploom.domain.placement.reserving import reserve_pins
from shoploom.domain.placement.shop import Choice, Shop
from shoploom.domain.placement.supply import Supply
from shoploom.domain.precedence import pinned_steps
from shoploom.domain.rules import family_of
from shoploom.domain.ticks import FOREVER, TICKS_PER_UNIT


class _Appended(NamedTuple):
    run: Placement
    front: Front
    last_of_job: Placement | None
    settled_at: int
    """These three are as they were before."""


class Planner(Shop):
    """A pin that is `released`, or cannot hold, only keeps its machine and its earliest start."""

    def __init__(
        self, instance: Instance, released: Collection[Step] = (), clock: Clock | None = None
    ) -> None:
        super().__init__(instance)
        pins = [step for step in pinned_steps(instance) if step not in released]
        self.broken_pins, self.awaiting_pins = reserve_pins(self, pins, clock or Clock())
        self.pins = [step for step in pins if step not in self.broken_pins]
        self.supply = Supply(instance, self.pins)
        self._probes = 0
        self._journal: list[_Appended] = []

    @property
    def effort(self) -> int:
        """The work so far, in steps of about equal cost, which do not depend on the computer."""
        return self._probes + self.staffing.looks

    def choices(self, job: int, step: int) -> list[Choice]:
        operation = self.instance.jobs[job].operations[step]
        return [
            Choice(job, step, position)
            for position, option in enumerate(operation.options)
            if operation.pin is None or option.machine == operation.pin.machine
        ]

    def soonest(
        self, job: int, step: int, not_before: int = 0, least_end: int = 0
    ) -> list[Placement] | None:
        probes = (self.probe([each], not_before, least_end) for each in self.choices(job, step))
        return min(filter(None, probes), key=lambda runs: runs[0].end, default=None)

    def probe(
        self, load: Sequence[Choice], not_before: int = 0, least_end: int = 0
    ) -> list[Placement] | None:
        """Where an operation or an oven load would run if it came next; None if never."""
        runs = self._probe(load, not_before) if self.may_share(load) else None
        if runs is None or runs[0].end >= least_end:
            return runs
        work, run = max(self.option(choice).work for choice in load), runs[0]
        time = self.lanes[run.machine].time
        # To end just after a pause, work is moved by a round amount, and not by one tick.
        grain = math.gcd(TICKS_PER_UNIT, work, least_end, run.start, time.next_working(least_end))
        start = time.rewind(least_end - grain, work - grain) if work else least_end

        def end_from(moment: int) -> int:
            return found[0].end if (found := self._probe(load, moment)) else FOREVER

        if any(each.holds for each in runs) and end_from(start - grain) >= least_end:
            # It also pauses for its resources, so an earlier start ends late enough.
            moments = range(run.start, start, grain)
            start = run.start + grain * bisect_left(moments, least_end, key=end_from)
        return self._probe(load, start)

    def append(self, runs: Sequence[Placement]) -> None:
        for run in runs:
            lane, operation = self.lanes[run.machine], self.operation(run)
            last = self.last_of_open_job.get(run.job)
            self._journal.append(_Appended(run, lane.front, last, self.staffing.settled_at))
            self.runs[run.job, run.operation] = run
            self.staffing.book(run.holds)
            self.supply.take(operation.consumes)
            if run.end > run.start:
                lane.append(run, family_of(operation, run))
            if self.instance.jobs[run.job].is_open:
                self.last_of_open_job[run.job] = run

    def mark(self) -> int:
        return len(self._journal)

    def since(self, mark: int) -> list[Placement]:
        return [entry.run for entry in self._journal[mark:]]

    def undo(self, mark: int) -> None:
        while len(self._journal) > mark:
            run, front, last, settled_at = self._journal.pop()
            self.lanes[run.machine].front = front
            del self.runs[run.job, run.operation]
            self.staffing.book(run.holds, -1)
            self.staffing.settled_at = settled_at
            self.supply.take(self.operation(run).consumes, -1)
            if last:
                self.last_of_open_job[run.job] = last
            else:
                self.last_of_open_job.pop(run.job, None)

    def placements(self) -> dict[Step, Placement]:
        """All but the fixed work. Each pin has the setup that it needs after what precedes it."""
        runs = {run[:2]: run for run in self.since(0)} | {at: self.runs[at] for at in self.pins}
        fronts = [(entry.run.machine, entry.front) for entry in self._journal]
        fronts += enumerate(lane.front for lane in self.lanes)
        families = {(machine, at.next_reservation): at.family for machine, at in fronts}
        for (machine, index), family in families.items():
            lane = self.lanes[machine]
            for pin in lane.reservations[index : index + 1]:
                for step in pin.steps if pin.rigid_setup is None else ():
                    runs[step] = with_setup_from(runs[step], lane.setup_start(pin, family))
        return runs

    def is_in_time(self, run: Placement) -> bool:
        """Whether all that a pin waits for is placed, and comes early enough."""
        if any(source not in self.runs for source in self.precedence.sources(run[:2])):
            return False
        last = self.last_of_open_job.pop(run.job, None)
        ready, _, transfer = self.arrival(run[:2], self.operation(run).options[run.option])
        if last:
            self.last_of_open_job[run.job] = last
        if transfer is not None:
            segments, time = self.segments(run.machine, run), self.lanes[run.machine].time
            if transfer.start_to_try(segments, time) > run.start:
                return False
        return ready <= self.needed_at(run)

    def _probe(self, load: Sequence[Choice], not_before: int) -> list[Placement] | None:
        self._probes += 1
        operations = [self.operation(choice) for choice in load]
        arrivals = [self.arrival(choice[:2], self.option(choice)) for choice in load]
        ready = max(self.instance.now, *(arrival.time for arrival in arrivals))
        start = max(
            not_before,
            self.supply.ready_at(each for operation in operations for each in operation.consumes),
            *(max(each.not_before, each.pin.start if each.pin else 0) for each in operations),
        )
        option, transfer = self.option(load[0]), arrivals[0].transfer
        lane = self.lanes[option.machine]
        front = lane.front
        while (timing := self._fit(load, front, ready, max(start, ready))) is not None:
            runs = self.as_runs(load, timing)
            later = timing.start
            if transfer:
                later = transfer.start_to_try(self.segments(option.machine, timing), lane.time)
            if later > timing.start:
                start = later
            elif (back_at := max(self._back_from_appointment(run, ready) for run in runs)) > ready:
                ready = back_at
            elif not option.work or lane.leaves_room(
                front.next_reservation, timing.end, option.family
            ):
                return runs
            else:
                front = lane.past(front, front.next_reservation)
        return None

    def _fit(self, load: Sequence[Choice], front: Front, ready: int, start: int) -> Fit | None:
        task = self.task(load, front.family)
        if max(start, front.free_at * bool(task.work)) >= FOREVER:
            return None
        if not task.work:
            return Fit(start, start, start)
        waits_for_job = not self.instance.machines[task.machine].setup.anticipatory
        just_in_time = (
            self.lanes[task.machine].time.rewind(start, task.setup) if task.demands else 0
        )
        setup_from = max(front.free_at, ready * waits_for_job, just_in_time)
        return fit(self.staffing, task, setup_from, start)

    def _back_from_appointment(self, run: Placement, ready: int) -> int:
        """When an open job is back from work that it would miss; `ready` if it misses none."""
        for other in self.appointments.get(run.job, ()):
            back_at = self.moved_on(other, run.machine)
            if back_at > ready and self.moved_on(run, other.machine) > self.needed_at(other):
                return back_at
        return ready
