"""The state of a shop while it is being planned, and when an operation is ready in it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from shoploom.domain.arcs import Arc
from shoploom.domain.calendar import Interval
from shoploom.domain.model import Instance, Operation, Option, Placement, Step
from shoploom.domain.placement.fitting import Fit, Task
from shoploom.domain.placement.lanes import Lane, Reservation
from shoploom.domain.placement.overlap import Transfer
from shoploom.domain.placement.staffing import Staffing
from shoploom.domain.precedence import Precedence
from shoploom.domain.rules import family_of, transport_time
from shoploom.domain.ticks import FOREVER

SOONEST = -1


class Choice(NamedTuple):
    job: int
    operation: int
    option: int = SOONEST
    """Its position in `Operation.options`."""


class Arrival(NamedTuple):
    time: int
    """When the job, or its first transfer batch, is at the machine."""
    after: Step | None = None
    """The operation that decides this; None for the release."""
    transfer: Transfer | None = None


class Shop:
    """At first it holds the fixed work alone."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.precedence = Precedence(instance)
        self.staffing = Staffing(instance.machines, instance.resources)
        self.lanes = [Lane(machine, instance.now) for machine in instance.machines]
        self.runs: dict[Step, Placement] = {}
        self.last_of_open_job: dict[int, Placement] = {}
        self.appointments: dict[int, list[Placement]] = defaultdict(list)
        """The pinned and fixed work that each open job still has to come to."""
        fixed = [each.fixed for job in instance.jobs for each in job.operations if each.fixed]
        for run in sorted(fixed, key=lambda run: (run.start, run.end)):
            self._add_fixed(run)

    def operation(self, step: Step | Choice | Placement) -> Operation:
        return self.instance.jobs[step[0]].operations[step[1]]

    def option(self, choice: Choice) -> Option:
        return self.operation(choice).options[choice.option]

    def arrival(self, step: Step, option: Option) -> Arrival:
        """Predecessors that have not been placed are left out."""
        job, transport = self.instance.jobs[step[0]], self.instance.transport
        time, after, transfer = job.release, None, None
        for arc in self.precedence.into(step):
            if source := self.runs.get((arc.source_job, arc.source)):
                trip = transport_time(transport, source.machine, option.machine)
                lag = arc.lag + trip * arc.is_transported
                batches = self._transfer(arc, source, option, lag)
                there_at = batches.arrival(0) if batches else source.end + lag
                transfer = batches or transfer
                if there_at > time:
                    time, after = there_at, source[:2]
        last = self.last_of_open_job.get(step[0]) if job.is_open else None
        if last and (there_at := self.moved_on(last, option.machine)) > time:
            time, after = there_at, last[:2]
        return Arrival(time, after, transfer)

    def moved_on(self, run: Placement, machine: int) -> int:
        """When a job that leaves this run can be at that machine."""
        trip = transport_time(self.instance.transport, run.machine, machine)
        return run.end + self.operation(run).wait_after + trip

    def needed_at(self, run: Placement) -> int:
        """When the job must be there for this run."""
        return run.start if self.lanes[run.machine].machine.setup.anticipatory else run.setup_start

    def segments(self, machine: int, run: Placement | Fit) -> Sequence[Interval]:
        return run.segments or self.lanes[machine].time.segments(run.start, run.end)

    def task(self, load: Sequence[Choice], previous_family: int) -> Task:
        options = [self.option(choice) for choice in load]
        lane = self.lanes[options[0].machine]
        return Task(
            machine=options[0].machine,
            setup=lane.setup(previous_family, options[0].family),
            work=max(option.work for option in options),
            pausable=all(self.operation(choice).pausable for choice in load),
            demands=(*lane.machine.demands, *(need for each in options for need in each.demands)),
        )

    def may_share(self, load: Sequence[Choice]) -> bool:
        """Whether these operations can be one load."""
        options = [self.option(choice) for choice in load]
        capacity = self.instance.machines[options[0].machine].batch_capacity
        if not capacity or not all(option.work for option in options):
            return len(load) == 1
        return (
            len({(option.machine, option.family) for option in options}) == 1
            and sum(self.operation(choice).size for choice in load) <= capacity
            and max(each.work for each in options) <= min(each.max_duration for each in options)
        )

    def as_runs(self, load: Sequence[Choice], fit: Fit) -> list[Placement]:
        """The first operation of a load holds what the oven needs for itself."""
        machine, runs = self.option(load[0]).machine, []
        first, last = 0, len(self.instance.machines[machine].demands)
        for choice in load:
            last += len(self.option(choice).demands)
            holds = tuple(hold for position, hold in fit.bookings if first <= position < last)
            runs.append(
                Placement(*choice[:2], machine, *fit[:3], choice.option, holds, fit.segments)
            )
            first = last
        return runs

    def _transfer(self, arc: Arc, source: Placement, option: Option, lag: int) -> Transfer | None:
        """An oven takes the whole lot at once, and so does work of no length."""
        machines = self.instance.machines
        if arc.transfer_share >= 1 or not option.work or source.end >= FOREVER:
            return None
        if machines[option.machine].batch_capacity:
            return None
        segments = [part for part in self.segments(source.machine, source) if part[0] < part[1]]
        return Transfer(segments, arc.transfer_share, lag) if segments else None

    def _add_fixed(self, run: Placement) -> None:
        self.runs[run.job, run.operation] = run
        self.staffing.book(hold for hold in run.holds if hold.end > self.instance.now)
        if self.instance.jobs[run.job].is_open:
            last = self.last_of_open_job.get(run.job, run)
            if run.start > self.instance.now:
                self.appointments[run.job].append(run)
            elif run.end >= last.end:
                self.last_of_open_job[run.job] = run
        lane = self.lanes[run.machine]
        if run.end <= max(run.start, self.instance.now) or lane.machine.unlimited:
            return
        last_index = len(lane.reservations) - 1
        before = lane.past(lane.front, last_index) if lane.reservations else lane.front
        family = family_of(self.operation(run), run)
        end, setup = max(run.end, before.free_at), lane.setup(before.family, family)
        lane.reservations.append(
            Reservation(run.start, end, (run[:2],), family, run.setup_start, setup)
        )
