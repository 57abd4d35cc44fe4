"""Placements indexed by job, machine and resource, for the questions that a report asks.

Lengths are measured on the placements and not taken from the problem, so that work which was
reported from the floor counts as it really ran.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

from shoploom.domain.model import Instance, Operation, Option, Placement
from shoploom.domain.rules import transport_time
from shoploom.domain.working_time import working_times

_BY_TIME = attrgetter("start", "end")
_BY_END = attrgetter("end")


@dataclass(slots=True, eq=False)
class Run:
    job: int
    operation: Operation
    machine: int
    option: Option | None
    """None where the floor reported a machine that the routing does not list."""
    setup_start: int
    start: int
    end: int
    setup: int
    processing: int
    job_previous: "Run | None" = None
    machine_previous: "Run | None" = None


class Timetable:
    def __init__(self, instance: Instance, placements: Iterable[Placement]) -> None:
        self.instance = instance
        self.times = working_times(instance)
        self.runs = [self._run(placement) for placement in sorted(placements)]
        """In the order of the problem's jobs and operations."""
        self.by_job: list[list[Run]] = [[] for _ in instance.jobs]
        self.by_machine: list[list[Run]] = [[] for _ in instance.machines]
        self._by_resource: list[list[Run]] = [[] for _ in instance.resources]
        for run in sorted(self.runs, key=_BY_TIME):
            self._link(run)
        for users in self._by_resource:
            users.sort(key=_BY_END)
        self.completions = {
            index: max(map(_BY_END, runs)) for index, runs in enumerate(self.by_job) if runs
        }
        """Of the jobs that have any work placed."""
        self.makespan = max([instance.past.makespan, *self.completions.values()])

    def finished_jobs(self) -> list[int]:
        jobs = self.instance.jobs
        return [
            job for job in self.completions if len(self.by_job[job]) >= len(jobs[job].operations)
        ]

    def tardiness(self, job: int) -> int:
        due = self.instance.jobs[job].due
        return 0 if due is None else max(0, self.completions[job] - due)

    def arrival(self, previous: Run, run: Run) -> int:
        transport = transport_time(self.instance.transport, previous.machine, run.machine)
        return previous.end + previous.operation.wait_after + transport

    def resource_previous(self, run: Run) -> list[Run]:
        """For each resource that a run holds, the run that last gave a unit back before it."""
        found = []
        for need in run.operation.needs:
            users = self._by_resource[need]
            if count := bisect_right(users, run.setup_start, key=_BY_END):
                found.append(users[count - 1])
        return found

    def _run(self, placement: Placement) -> Run:
        job, step, machine, setup_start, start, end = placement[:6]
        operation, time = self.instance.jobs[job].operations[step], self.times[machine]
        chosen = None
        for option in operation.options:
            if option.machine == machine:
                chosen = option
                break
        setup = time.between(setup_start, start) if setup_start < start else 0
        processing = time.between(start, end)
        return Run(job, operation, machine, chosen, setup_start, start, end, setup, processing)

    def _link(self, run: Run) -> None:
        of_job, on_machine = self.by_job[run.job], self.by_machine[run.machine]
        run.job_previous = of_job[-1] if of_job else None
        of_job.append(run)
        if run.end > run.start:
            run.machine_previous = on_machine[-1] if on_machine else None
            on_machine.append(run)
            for need in run.operation.needs:
                self._by_resource[need].append(run)
