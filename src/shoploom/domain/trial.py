"""Appends operations to a floor one at a time, as the solver's placement rule would.

Validation has to find room for work with a deadline, and cannot load the compiled rule to do it.
"""

import copy
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from shoploom.domain.model import Instance, Operation, Option, Placement
from shoploom.domain.pins import held_pins
from shoploom.domain.rules import option_on, setup_time, transport_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_times


class _Reservation(NamedTuple):
    start: int
    end: int
    machine: int
    family: int
    wait_after: int
    setup_from: int
    """Its setup may start no earlier, whatever runs before it."""
    arrive_by: int


class _Whereabouts(NamedTuple):
    machine: int | None
    leaves_at: int
    worked_until: int


class Trial:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.times = working_times(instance)
        self.machines = [
            (max(instance.now, each.free_at), each.family) for each in instance.machines
        ]
        self.held_until = [resource.held_until for resource in instance.resources]
        self.jobs = [_Whereabouts(j.at_machine, j.leaves_at, j.worked_until) for j in instance.jobs]
        self.machine_pins: dict[int, list[_Reservation]] = defaultdict(list)
        self.resource_pins: dict[int, list[_Reservation]] = defaultdict(list)
        self.job_pins: dict[int, list[_Reservation]] = defaultdict(list)
        for run, ready in held_pins(instance):
            self._reserve(run, ready)

    def fork(self) -> "Trial":
        other = copy.copy(self)
        other.machines, other.jobs = self.machines.copy(), self.jobs.copy()
        other.held_until = self.held_until.copy()
        return other

    def state(self) -> Hashable:
        return (*self.machines, *self.jobs, *self.held_until)

    def released_at(self, job: int) -> int:
        before = (self.jobs[other].worked_until for other in self.instance.jobs[job].after)
        return max(self.instance.now, self.instance.jobs[job].release, *before)

    def probe(self, job: int, step: int, option: Option) -> Placement | None:
        """Where the operation would run if it came next; None if it would never finish."""
        operation, here = self.instance.jobs[job].operations[step], self.jobs[job]
        arrival = here.leaves_at + transport_time(
            self.instance.transport, here.machine, option.machine
        )
        ready = max(arrival, self.released_at(job))
        free_at, family = self.machines[option.machine]
        tools_at = max((self._unit_free_at(need) for need in operation.needs), default=0)
        pins = self.machine_pins[option.machine] if option.work else []
        pin = bisect_left(pins, (free_at,))
        while True:
            begin, start, end = self._fit(operation, option, family, max(free_at, tools_at), ready)
            if end >= FOREVER:
                return None
            if pin < len(pins) and not self._leaves_room(pins[pin], end, option.family):
                free_at, family, pin = pins[pin].end, pins[pin].family, pin + 1
                continue
            back_at = self._back_from_pin(job, operation, option.machine, ready, end)
            retry_at = self._pins_clear_at(operation, begin, end) if option.work else 0
            if back_at == ready and not retry_at:
                return Placement(job, step, option.machine, begin, start, end)
            ready, tools_at = back_at, max(tools_at, retry_at)

    def append(self, run: Placement) -> None:
        operation = self.instance.jobs[run.job].operations[run.operation]
        worked_until = max(run.end, self.jobs[run.job].worked_until)
        self.jobs[run.job] = _Whereabouts(run.machine, run.end + operation.wait_after, worked_until)
        if run.end == run.start:
            return
        self.machines[run.machine] = run.end, option_on(operation, run.machine).family
        for need in operation.needs:
            capacity = self.instance.resources[need].units
            self.held_until[need] = tuple(sorted([*self.held_until[need], run.end])[-capacity:])

    def _reserve(self, run: Placement, ready: int) -> None:
        job = self.instance.jobs[run.job]
        operation = job.operations[run.operation]
        waits_for_job = not self.instance.machines[run.machine].setup.anticipatory
        # A longer setup would take a resource, or an open job's time, that others count on.
        is_tight = bool(operation.needs) or (job.is_open and waits_for_job)
        pin = _Reservation(
            run.start,
            run.end,
            run.machine,
            option_on(operation, run.machine).family,
            operation.wait_after,
            setup_from=run.setup_start
            if is_tight
            else max(self.instance.now, ready * waits_for_job),
            arrive_by=run.setup_start if waits_for_job else run.start,
        )
        if run.end > run.start:
            self.machine_pins[run.machine].append(pin)
            for need in operation.needs:
                self.resource_pins[need].append(pin)
        if job.is_open:
            self.job_pins[run.job].append(pin)
            self.jobs[run.job] = self.jobs[run.job]._replace(worked_until=run.end)
        else:
            self.jobs[run.job] = _Whereabouts(run.machine, run.end + pin.wait_after, run.end)

    def _unit_free_at(self, resource: int) -> int:
        held = self.held_until[resource]
        return min(held) if len(held) >= self.instance.resources[resource].units else 0

    def _fit(
        self, operation: Operation, option: Option, family: int, free_at: int, ready: int
    ) -> tuple[int, int, int]:
        rule, time = self.instance.machines[option.machine].setup, self.times[option.machine]
        start = max(ready, operation.not_before)
        if option.work == 0:
            return start, start, start
        setup = setup_time(rule, family, option.family)
        set_up_at = time.finish(free_at if rule.anticipatory else max(free_at, ready), setup)
        start, end = time.earliest_run(max(start, set_up_at), option.work, operation.pausable)
        return time.rewind(start, setup) if end < FOREVER else FOREVER, start, end

    def _leaves_room(self, pin: _Reservation, end: int, family: int) -> bool:
        setup = setup_time(self.instance.machines[pin.machine].setup, family, pin.family)
        return self.times[pin.machine].rewind(pin.start, setup) >= max(end, pin.setup_from)

    def _back_from_pin(
        self, job: int, operation: Operation, machine: int, ready: int, end: int
    ) -> int:
        """When an open job is back from a pin that it would miss; `ready` if it misses none."""
        transport = self.instance.transport
        for pin in self.job_pins.get(job, ()):
            there_at = end + operation.wait_after + transport_time(transport, machine, pin.machine)
            back_at = pin.end + pin.wait_after + transport_time(transport, pin.machine, machine)
            if there_at > pin.arrive_by and back_at > ready:
                return back_at
        return ready

    def _pins_clear_at(self, operation: Operation, begin: int, end: int) -> int:
        """The next moment to try if pins leave no unit of a resource in [begin, end); else 0."""
        for need in operation.needs:
            pins = [p for p in self.resource_pins[need] if p.setup_from < end and begin < p.end]
            for moment in (max(begin, pin.setup_from) for pin in pins):
                taken = [until for until in self.held_until[need] if until > moment]
                taken += [pin.end for pin in pins if pin.setup_from <= moment < pin.end]
                if len(taken) >= self.instance.resources[need].units:
                    return min(taken)
        return 0
