"""New, changed and cancelled jobs become edits of the problem."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from shoploom.domain.revision.intake import Intake
from shoploom.domain.revision.model import Key
from shoploom.schemas.errors import Fault
from shoploom.schemas.events import JobAdded, JobCancelled, JobChanged
from shoploom.schemas.problem import Job

_CHANGEABLE = ("due", "weight", "release", "quantity")


@dataclass
class Orders:
    jobs: dict[str, Job]
    """Cancelled ones are still whole here, as it is not yet known what they had started."""
    cancelled: set[str]
    added: dict[str, str] = field(default_factory=dict)
    changed: dict[str, str] = field(default_factory=dict)
    """With `added`, the pointer to each job's event."""
    alters_work: bool = False
    """Whether the events change what there is to do, or when it may begin."""

    def located(self, faults: Iterable[Fault]) -> Iterable[Fault]:
        """Faults of the edited problem, pointing at the events that caused them."""
        names = list(self.jobs)
        for fault in faults:
            found = re.fullmatch(r"/jobs/(\d+)(.*)", fault.pointer)
            name, rest = (names[int(found[1])], found[2]) if found else ("", "")
            if name in self.changed and rest[1:] in _CHANGEABLE:
                yield Fault(self.changed[name] + rest, fault.message)
            elif name in self.added:
                yield Fault(f"{self.added[name]}/job{rest}", fault.message)
            else:
                yield Fault(self.changed.get(name, "/events"), fault.message)


def apply_job_events(jobs: list[Job], cancelled: Iterable[str], intake: Intake) -> Orders:
    orders = Orders({job.id: job for job in jobs}, set(cancelled))
    for at, added in intake.of_type(JobAdded):
        if added.job.id in orders.jobs:
            intake.refuse(f"{at}/job/id", f"Duplicate id: job '{added.job.id}' exists already.")
        else:
            orders.jobs[added.job.id], orders.added[added.job.id] = added.job, at
            orders.alters_work = True
    for index, event in enumerate(intake.events):
        at = f"/events/{index}"
        if not isinstance(event, JobChanged | JobCancelled):
            continue
        if not intake.knows("job", event.job, orders.jobs, f"{at}/job"):
            continue
        if isinstance(event, JobChanged):
            _change(orders, event, at, intake)
        else:
            orders.cancelled.add(event.job)
            orders.alters_work = True
    return orders


def _change(orders: Orders, change: JobChanged, at: str, intake: Intake) -> None:
    values = change.model_dump(include=set(_CHANGEABLE), exclude_none=True)
    if change.job in orders.cancelled:
        intake.refuse(f"{at}/job", f"Job '{change.job}' is cancelled, so it cannot be changed.")
    elif not values:
        fields = "`due`, `weight`, `release` or `quantity`"
        intake.refuse(at, f"Job '{change.job}': say what changed, with {fields}.")
    else:
        orders.jobs[change.job] = orders.jobs[change.job].model_copy(update=values)
        orders.changed[change.job] = at
        orders.alters_work |= "release" in values or "quantity" in values


def without_cancelled_work(orders: Orders, started: Collection[Key]) -> list[Job]:
    """A cancelled job keeps what it had started, and is no longer due."""
    jobs = dict(orders.jobs)
    for name in orders.cancelled:
        job = jobs[name]
        operations = [
            operation.model_copy(update={"id": step})
            for step, operation in zip(job.operation_ids(), job.operations, strict=True)
            if (name, step) in started
        ]
        if operations:
            jobs[name] = job.model_copy(update={"operations": operations, "due": None})
        else:
            del jobs[name]
    return [
        job
        if all(other in jobs for other in job.after)
        else job.model_copy(update={"after": [other for other in job.after if other in jobs]})
        for job in jobs.values()
    ]


def without_pins(jobs: list[Job], released: Collection[Key]) -> list[Job]:
    def unpinned(job: Job) -> Job:
        operations = [
            operation.model_copy(update={"pin": None}) if (job.id, step) in released else operation
            for step, operation in zip(job.operation_ids(), job.operations, strict=True)
        ]
        return job.model_copy(update={"operations": operations})

    owners = {job for job, _ in released}
    return [unpinned(job) if job.id in owners else job for job in jobs]
