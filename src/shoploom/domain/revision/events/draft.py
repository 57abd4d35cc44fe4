"""The problem as it is stated, and the facts, while a call is being applied to them."""

import re
from collections.abc import Iterable, Iterator

from shoploom.domain.revision.call import Call
from shoploom.domain.revision.facts import Amendment, Report
from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.rows import Key, Row, Work
from shoploom.domain.validation import problem_faults
from shoploom.schemas.errors import Fault
from shoploom.schemas.problem import Job, Operation, Pin, Problem


class Draft:
    def __init__(self, parent: Revision, plan: Iterable[Row], call: Call) -> None:
        """`plan` is the parent's, without the work that is done."""
        self.parent, self.call, self.facts = parent, call, parent.facts.copy()
        self.plan = {row.key: row for row in plan}
        self.history = {work.row.key: work for work in parent.history}
        problem = self.problem = parent.problem
        self.machines = {machine.id: machine for machine in problem.machines}
        self.resources = {resource.id: resource for resource in problem.resources}
        self.calendars = {calendar.id: calendar for calendar in problem.calendars}
        self.materials = {material.id: material for material in problem.materials}
        self._as_planned = {job.id: job for job in problem.jobs}
        self.jobs: dict[str, Job | None] = dict(self._as_planned)
        """As they were last stated; None for one that is cancelled."""
        self.jobs |= {name: amended.after for name, amended in self.facts.amendments.items()}
        for key, pin in self.facts.released_pins:
            self.set_pin(key, pin)

        self._operations: dict[int, tuple[Job, dict[str, Operation]]] = {}
        self.stated_at: dict[str, str] = {}
        """The pointer to each job that this call states whole."""
        self.changed_at: dict[str, str] = {}
        self.pinned_at: dict[Key, str] = {}
        """Pins that events of this call set. Such a pin is refused if it cannot hold."""
        self.reported_at: dict[Key, str] = {}
        self.noticed_at: dict[str, str] = {}
        """By machine."""
        self.missing: dict[str, list[str]] = {}
        """The open jobs that this call's snapshot lacks, with their operations."""
        self.stock_counted_at = 0
        self.is_plan_whole = True
        """False for one of format 1, whose rows do not say what they hold."""
        self.has_good_news = False
        """Whether some work may now be able to start sooner."""

    def state(self, name: str, job: Job | None) -> None:
        """Sets a job, in a way that does not concern the work that has begun."""
        self.jobs[name] = job
        if amended := self.facts.amendments.get(name):
            is_cancelled = amended.is_cancelled and job is None
            self.facts.amendments[name] = amended._replace(after=job, is_cancelled=is_cancelled)

    def amend(self, name: str, job: Job | None, *, is_cancelled: bool = False) -> None:
        """Changes or cancels the work of a job that has not begun by `now`."""
        before = self.jobs[name] if name not in self.facts.amendments else None
        before = before or self._as_planned.get(name) or self.jobs[name]
        if before is None:
            del self.facts.amendments[name]
        else:
            begun = tuple(at for at in before.operation_ids() if (name, at) in self.history)
            self.facts.amendments[name] = Amendment(self.call.now, before, job, is_cancelled, begun)
        self.jobs[name] = job
        self.has_good_news = True

    def versions(self, name: str) -> list[Job]:
        """A job as it is stated and, if it has been amended, as it was before."""
        amended = self.facts.amendments.get(name)
        return [job for job in (self.jobs[name], amended and amended.before) if job]

    def operations(self, job: Job) -> dict[str, Operation]:
        """By id. They are listed once, however many links and events ask about a long job."""
        if id(job) not in self._operations:
            self._operations[id(job)] = (
                job,
                dict(zip(job.operation_ids(), job.operations, strict=True)),
            )
        return self._operations[id(job)][1]

    def knows_job(self, name: str, pointer: str) -> bool:
        """False, with a warning in place of a fault, for a job that was finished and has left."""
        if name not in self.jobs and name in self.facts.retired:
            self.facts.retired[name] = self.call.now
            self.call.warn(pointer, f"Job '{name}' is finished and has left, so this is ignored.")
            return False
        return self.call.knows("job", name, self.jobs, f"{pointer}/job")

    def knows_operation(self, key: Key, pointer: str) -> bool:
        if not self.knows_job(key[0], pointer):
            return False
        if any(key[1] in self.operations(job) for job in self.versions(key[0])):
            return True
        self.call.refuse(f"{pointer}/operation", f"Job '{key[0]}' has no operation '{key[1]}'.")
        return False

    def set_pin(self, key: Key, pin: Pin | None) -> None:
        if job := self.jobs.get(key[0]):
            self.state(job.id, with_pin(job, key[1], pin))

    def put_aside(self, work: Work) -> None:
        """The plan gives its machine to other work, which is then assumed to have it."""
        now, row = self.call.now, work.row
        if self.facts.assumed_until == now:
            self.facts.reports.append(
                Report(*row.key, "paused", now, row.machine, source="inferred")
            )

    def plant(self) -> Problem:
        """The problem without its jobs."""
        parts = {
            name: list(getattr(self, name).values())
            for name in ("machines", "resources", "calendars", "materials")
            if getattr(self, name) or getattr(self.problem, name)
        }
        return self.problem.model_copy(update={**parts, "jobs": []})

    def faults_of(self, problem: Problem) -> Iterator[Fault]:
        """Unlike a first problem, it may have no jobs."""
        faults = problem_faults(problem, self.call.limits)
        return (fault for fault in faults if problem.jobs or fault.pointer != "/jobs")

    def located(self, faults: Iterable[Fault], problem: Problem) -> Iterator[Fault]:
        """Faults of the edited problem, pointing at the part of the call that caused them."""
        for fault in faults:
            found = re.fullmatch(r"/jobs/(\d+)(.*)", fault.pointer)
            name, rest = (problem.jobs[int(found[1])].id, found[2]) if found else ("", "")
            if name in self.changed_at and rest in ("/due", "/deadline", "/release", "/quantity"):
                yield Fault(self.changed_at[name] + rest, fault.message)
            elif name in self.stated_at:
                yield Fault(self.stated_at[name] + rest, fault.message)
            else:
                # A cycle may be found at an older job, though only a new one can close it.
                suspects = [*self.stated_at.values(), *self.changed_at.values()]
                culprit = suspects[0] if len(suspects) == 1 else "/events"
                yield Fault(self.changed_at.get(name, culprit), fault.message)


def with_pin(job: Job, operation: str, pin: Pin | None) -> Job:
    operations = [
        each.model_copy(update={"pin": pin}) if name == operation and each.pin != pin else each
        for name, each in zip(job.operation_ids(), job.operations, strict=True)
    ]
    return job.model_copy(update={"operations": operations})
