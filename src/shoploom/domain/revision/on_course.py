"""Whether the floor has followed the parent's plan, and nothing has changed that bears on it."""

from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.replay import History
from shoploom.domain.revision.rows import Row
from shoploom.schemas.problem import Job, Problem

_PLANT = ("machines", "resources", "calendars", "materials", "transport")


def has_followed(draft: Draft, index: Index, past: History) -> bool:
    history = draft.history
    for key in past.works.keys() - draft.plan.keys():
        work, old = past.works[key], history.get(key)
        if not old or (work.state, work.row.machine) != (old.state, old.row.machine):
            return False
        if work.state == "done" and work.row.end != old.row.end:
            return False
    return (
        history.keys() <= past.works.keys()
        and past.setups.keys() <= draft.plan.keys()
        and len(past.lost) == len(draft.parent.lost)
        and all(
            key in index.steps and _holds(row, draft, index, past)
            for key, row in draft.plan.items()
        )
    )


def is_same_work(draft: Draft, problem: Problem) -> bool:
    """Jobs may have been added, and dates and weights changed."""
    old, jobs = draft.parent.problem, {job.id: job for job in problem.jobs}
    return (
        draft.facts.held == draft.parent.facts.held
        and not draft.pinned_at
        and all(getattr(old, name) == getattr(problem, name) for name in _PLANT)
        and all(job.id in jobs and _is_same(job, jobs[job.id], draft) for job in old.jobs)
    )


def _is_same(old: Job, new: Job, draft: Draft) -> bool:
    if old is new:
        return True
    fields = ("release", "after", "quantity", "family", "routing")
    if any(getattr(old, name) != getattr(new, name) for name in fields):
        return False
    released = {key[1] for key, _ in draft.parent.facts.released_pins if key[0] == old.id}
    return old.operations == [
        each.model_copy(update={"pin": None}) if name in released else each
        for name, each in zip(new.operation_ids(), new.operations, strict=True)
    ]


def _holds(row: Row, draft: Draft, index: Index, past: History) -> bool:
    now, work, setup = draft.call.now, past.works.get(row.key), past.setups.get(row.key)
    if row.machine not in index.machines or (work and work.row.machine != row.machine):
        return False
    if work and work.state == "done":
        return work.row.end == row.end
    ahead = sum(end - max(start, now) for start, end in index.segments(row) if end > now)
    if work and work.state == "running":
        has_begun = row.start < now or row.key in draft.history
        return has_begun and ahead == work.remaining and work.row.end <= row.end
    old = draft.history.get(row.key)
    if (work and work.state) != (old and old.state) or (work and ahead != work.remaining):
        return False
    if setup is None:
        return row.setup_start >= now
    is_unchanged = now == draft.parent.now and row.key not in draft.reported_at
    return (
        row.start >= now and setup.row[2:4] == row[2:4] and (is_unchanged or not setup.is_reported)
    )
