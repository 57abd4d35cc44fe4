"""Whether the pins hold, with only the pinned operations on the floor."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shoploom.domain.clock import Clock
from shoploom.domain.model import Instance, Operation, Placement
from shoploom.domain.rules import option_on, setup_time, transport_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import working_times


class BrokenPin(NamedTuple):
    job: int
    operation: int
    reason: str
    """A clause that reads on from "the pin cannot hold: "."""


def broken_pins(instance: Instance, clock: Clock) -> list[BrokenPin]:
    """Honours the carried-over fields. Releasing a pin can break others, so then ask again."""
    return _PinCheck(instance, clock).broken


def held_pins(instance: Instance) -> list[tuple[Placement, int]]:
    """The pins that hold, in order of start, each with the time at which its job is ready."""
    check = _PinCheck(instance, Clock())
    return [(run, check.ready_at[place]) for place, run in check.placed.items()]


class _PinCheck:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        self.times = working_times(instance)
        self.broken: list[BrokenPin] = []
        self.placed: dict[tuple[int, int], Placement] = {}
        self.ready_at: dict[tuple[int, int], int] = {}
        self.last_on_machine: dict[int, Placement] = {}
        self.last_of_job: dict[int, Placement] = {}
        runs = sorted(self._runs(), key=self._time_order)
        self.ends = {(run.job, run.operation): run.end for run in runs}
        self.loose_jobs: set[int] = set()
        self.job_ends: dict[int, int] = {}
        for index, job in enumerate(instance.jobs if runs else []):
            ends = [self.ends.get((index, step), 0) for step in range(len(job.operations))]
            self.job_ends[index] = max([job.worked_until, *ends])
            if any(operation.pin is None for operation in job.operations):
                self.loose_jobs.add(index)
        for run in runs:
            self._place(run)
        users: dict[int, list[Placement]] = defaultdict(list)
        for run in self.placed.values():
            for need in self._operation(run).needs if run.end > run.start else ():
                users[need].append(run)
        for resource in users:
            self._check_capacity(resource, users[resource])

    def _operation(self, run: Placement) -> Operation:
        return self.instance.jobs[run.job].operations[run.operation]

    def _name(self, job: int, operation: int) -> str:
        owner = self.instance.jobs[job]
        return f"job '{owner.id}', operation '{owner.operations[operation].id}'"

    def _time_order(self, run: Placement) -> tuple[int, ...]:
        # Of an open job's zero-length steps at one instant, the one with a wait must come last.
        wait = self._operation(run).wait_after if self.instance.jobs[run.job].is_open else 0
        return run.start, run.end, wait, run.job, run.operation

    def _runs(self) -> Iterator[Placement]:
        """Each pin's start and end, where its machine can do the work then."""
        for job_index, job in enumerate(self.instance.jobs):
            for index, operation in enumerate(job.operations):
                if operation.pin is None:
                    continue
                machine, start = operation.pin
                if reason := self._why_not_then(operation, machine, start):
                    self.broken.append(BrokenPin(job_index, index, reason))
                else:
                    end = self.times[machine].finish(start, option_on(operation, machine).work)
                    yield Placement(job_index, index, machine, start, start, end)

    def _why_not_then(self, operation: Operation, machine: int, start: int) -> str | None:
        name, time, at = (
            self.instance.machines[machine].id,
            self.times[machine],
            self.clock.describe,
        )
        if all(option.machine != machine for option in operation.options):
            return f"machine '{name}' is not among its options"
        if start < (earliest := max(self.instance.now, operation.not_before)):
            return f"it starts at {at(start)}, and nothing can start before {at(earliest)}"
        work = option_on(operation, machine).work
        if work == 0:
            return None
        if time.next_working(start) != start:
            return f"{at(start)} is outside the working time of machine '{name}'"
        end = time.finish(start, work)
        if end >= FOREVER:
            return f"machine '{name}' is out for good from {at(time.closes_at)}, before it is done"
        if not operation.pausable and end - start > work:
            stop = time.segments(start, end)[0][1]
            return f"it is not pausable, and machine '{name}' stops working at {at(stop)}"
        return None

    def _place(self, run: Placement) -> None:
        ready, cause = self._ready(run)
        if run.end > run.start:
            run = run._replace(setup_start=self._setup_start(run))
        reason = self._loose_predecessor(run) or self._clash(run) or self._late(run, ready, cause)
        if reason:
            self.broken.append(BrokenPin(run.job, run.operation, reason))
            return
        self.placed[run.job, run.operation] = self.last_of_job[run.job] = run
        self.ready_at[run.job, run.operation] = ready
        if run.end > run.start:
            self.last_on_machine[run.machine] = run

    def _loose_predecessor(self, run: Placement) -> str | None:
        job = self.instance.jobs[run.job]
        if not job.is_open and run.operation and job.operations[run.operation - 1].pin is None:
            return f"{self._name(run.job, run.operation - 1)} must precede it and is not pinned"
        for other in job.after:
            if other in self.loose_jobs:
                name = self.instance.jobs[other].id
                return f"job '{name}' must finish first, and not all of its operations are pinned"
        return None

    def _ready(self, run: Placement) -> tuple[int, str]:
        """When the job can be at the machine, and what decides that."""
        jobs, transport = self.instance.jobs, self.instance.transport
        job = jobs[run.job]
        causes = [(job.release, "its release")]
        causes += [(self.job_ends[other], f"job '{jobs[other].id}'") for other in job.after]
        if job.is_open:
            before = self.last_of_job[run.job].operation if run.job in self.last_of_job else -1
        else:
            before = run.operation - 1
        if before < 0:
            arrival = job.leaves_at + transport_time(transport, job.at_machine, run.machine)
            causes.append((arrival, "its earlier work"))
        elif (run.job, before) in self.ends and (pin := job.operations[before].pin):
            leaves = self.ends[run.job, before] + job.operations[before].wait_after
            arrival = leaves + transport_time(transport, pin.machine, run.machine)
            causes.append((arrival, f"{self._name(run.job, before)} with its wait and transport"))
        return max(causes)

    def _setup_start(self, run: Placement) -> int:
        machine = self.instance.machines[run.machine]
        before = self.last_on_machine.get(run.machine)
        held = option_on(self._operation(before), run.machine).family if before else machine.family
        setup = setup_time(machine.setup, held, option_on(self._operation(run), run.machine).family)
        return self.times[run.machine].rewind(run.start, setup)

    def _clash(self, run: Placement) -> str | None:
        if run.end == run.start:
            return None
        machine = self.instance.machines[run.machine]
        before = self.last_on_machine.get(run.machine)
        free_at = before.end if before else max(self.instance.now, machine.free_at)
        if run.setup_start >= free_at:
            return None
        when = self.clock.describe(free_at)
        if before is None:
            trouble = "the pin starts earlier" if run.start < free_at else "its setup does not fit"
            return f"machine '{machine.id}' is free from {when}, and {trouble}"
        trouble = "clashes with" if run.start < free_at else "has no time for its setup after"
        other = self._name(before.job, before.operation)
        return f"it {trouble} {other}, which is pinned to machine '{machine.id}' until {when}"

    def _late(self, run: Placement, ready: int, cause: str) -> str | None:
        machine = self.instance.machines[run.machine]
        if ready <= (run.start if machine.setup.anticipatory else run.setup_start):
            return None
        reason = f"because of {cause}, the job is not ready until {self.clock.describe(ready)}"
        if ready <= run.start:
            reason += f", too late for the setup on machine '{machine.id}', which waits for it"
        return reason

    def _check_capacity(self, index: int, users: list[Placement]) -> None:
        resource = self.instance.resources[index]
        users = [run for run in users if (run.job, run.operation) in self.placed]
        holders = sorted((until, "earlier work") for until in resource.held_until)
        for run in sorted(users, key=lambda user: user.setup_start):
            while holders and holders[0][0] <= run.setup_start:
                heapq.heappop(holders)
            if len(holders) < resource.units:
                heapq.heappush(holders, (run.end, self._name(run.job, run.operation)))
                continue
            until, holder = holders[0]
            reason = (
                f"resource '{resource.id}' (capacity {resource.units}) is fully taken: "
                f"{holder} holds it until {self.clock.describe(until)}"
            )
            self.broken.append(BrokenPin(run.job, run.operation, reason))
            del self.placed[run.job, run.operation]
