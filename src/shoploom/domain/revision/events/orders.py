"""Jobs that are added, changed, replaced, held or cancelled, and pins."""

import hashlib

from shoploom.domain.clock import to_units
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.rows import named
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.events import (
    JobAdded,
    JobCancelled,
    JobChanged,
    JobHeld,
    JobReleased,
    JobReplaced,
    OperationPinned,
    OperationUnpinned,
)
from shoploom.schemas.problem import Job, Operation, Pin, Problem

_CHANGEABLE = ("due", "deadline", "weight", "release", "quantity")


def apply_order_events(draft: Draft) -> None:
    """New jobs come first, so that any event may name one. The rest apply as they are listed."""
    call = draft.call
    new: dict[str, str] = {}
    for at, added in call.of_type(JobAdded):
        if added.job.id not in draft.jobs and added.job.id not in new:
            _add(draft, added.job, at)
            new[added.job.id] = at
    for index, event in call.events.items():
        at = f"/events/{index}"
        match event:
            case JobAdded(job=job) if new.get(job.id) != at:
                _add(draft, job, at)
            case JobReplaced(job=job) if draft.knows_job(job.id, at):
                replace_job(draft, job, f"{at}/job")
            case JobChanged() if draft.knows_job(event.job, at):
                _change(draft, event, at)
            case JobCancelled(job=name) if draft.knows_job(name, at):
                cancel_job(draft, name, is_cancelled=True)
            case JobHeld(job=name) | JobReleased(job=name) if draft.knows_job(name, at):
                _hold(draft, name, is_held=isinstance(event, JobHeld))
            case OperationPinned() | OperationUnpinned():
                _pin(draft, event, at)


def replace_job(draft: Draft, job: Job, pointer: str) -> None:
    """Or adds it."""
    old = draft.jobs.get(job.id)
    if job == old:
        return
    if job.id in draft.jobs and (old is None or _work_of(old) != _work_of(job)):
        draft.amend(job.id, job)
    else:
        draft.state(job.id, job)
        draft.has_good_news |= old is not None
    draft.stated_at[job.id] = pointer


def cancel_job(draft: Draft, name: str, *, is_cancelled: bool) -> None:
    if draft.jobs[name] is not None:
        draft.amend(name, None, is_cancelled=is_cancelled)
    _hold(draft, name, is_held=False)


def can_run_on(operation: Operation, machine: str, center: str | None) -> bool:
    return any(
        option.machine == machine or (center is not None and option.work_center == center)
        for option in operation.options
    )


def added_jobs(draft: Draft, problem: Problem) -> list[str]:
    """Those that this call adds, by an event or by a snapshot."""
    amendments = draft.parent.facts.amendments
    known = {job.id for job in draft.parent.problem.jobs}
    known -= {name for name, amended in amendments.items() if amended.after is None}
    known -= {event.job.id for _, event in draft.call.of_type(JobAdded)} & draft.stated_at.keys()
    return [job.id for job in problem.jobs if job.id in draft.stated_at and job.id not in known]


def _work_of(job: Job) -> tuple[object, ...]:
    return job.operations, job.quantity, job.family, job.routing


def _add(draft: Draft, job: Job, at: str) -> None:
    facts, call = draft.facts, draft.call
    digest = hashlib.sha256(job.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:12]
    is_repeat = facts.added.get(job.id) == digest
    if (old := draft.jobs.get(job.id)) is not None:
        if not is_repeat and old != job:
            message = (
                f"Duplicate id: job '{job.id}' exists already. To change it, use `job_replaced`."
            )
            call.refuse(f"{at}/job/id", message)
        return
    if is_repeat and job.id in facts.retired:
        draft.knows_job(job.id, at)
        return
    if job.id in draft.jobs:
        call.warn(at, f"Job '{job.id}' was cancelled, and is back. Any work that had begun stands.")
    facts.retired.pop(job.id, None)
    facts.added[job.id] = digest
    replace_job(draft, job, f"{at}/job")
    for name, operation in zip(job.operation_ids(), job.operations, strict=True):
        if operation.pin:
            draft.pinned_at[job.id, name] = at


def _change(draft: Draft, change: JobChanged, at: str) -> None:
    values = change.model_dump(include=set(_CHANGEABLE), exclude_none=True)
    job = draft.jobs[change.job]
    if not values:
        fields = "`due`, `deadline`, `weight`, `release` or `quantity`"
        draft.call.refuse(at, f"Job '{change.job}': say what changed, with {fields}.")
    elif job is None:
        draft.call.warn(at, f"Job '{change.job}' is cancelled, so this change is ignored.")
    elif (changed := job.model_copy(update=values)).quantity != job.quantity:
        draft.amend(job.id, changed)
        draft.changed_at[job.id] = at
    else:
        draft.state(job.id, changed)
        draft.changed_at[job.id] = at
        draft.has_good_news |= changed.release != job.release


def _hold(draft: Draft, name: str, *, is_held: bool) -> None:
    facts, held, now = draft.facts, draft.facts.held, draft.call.now
    if is_held and name not in held and draft.jobs[name] is not None:
        held.append(name)
        facts.holds.append((name, (now, FOREVER)))
        draft.has_good_news = True
    elif not is_held and name in held:
        held.remove(name)
        facts.holds = [(job, (a, min(b, now) if job == name else b)) for job, (a, b) in facts.holds]


def _pin(draft: Draft, event: OperationPinned | OperationUnpinned, at: str) -> None:
    key, call = (event.job, event.operation), draft.call
    if not draft.knows_operation(key, at):
        return
    job = draft.jobs[event.job]
    if job is None or event.operation not in draft.operations(job):
        call.warn(at, f"{named(key)} is cancelled, so this is ignored.")
        return
    operation = draft.operations(job)[event.operation]
    if isinstance(event, OperationUnpinned):
        draft.set_pin(key, None)
        draft.pinned_at.pop(key, None)
        draft.has_good_news |= operation.pin is not None
        return
    start = call.time(event.start, f"{at}/start", named(key))
    if not call.knows("machine", event.machine, draft.machines, f"{at}/machine") or start is None:
        return
    old = operation.pin
    if not can_run_on(operation, event.machine, draft.machines[event.machine].work_center):
        message = f"{named(key)}: its routing does not allow machine '{event.machine}'."
        call.refuse(f"{at}/machine", message)
    elif not (old and old.machine == event.machine and old.start in (event.start, to_units(start))):
        draft.set_pin(key, Pin(machine=event.machine, start=event.start))
        draft.pinned_at[key] = at
        draft.has_good_news = True
