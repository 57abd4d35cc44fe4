"""Warnings about what this call's reports made of the past."""

from collections.abc import Iterator, Mapping

from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.outages import Stoppage
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.replay import History
from shoploom.domain.revision.rows import Key, Work, named
from shoploom.schemas.events import OperationProgress


def warn_of_settlements(
    draft: Draft, index: Index, past: History, breakdowns: Mapping[str, list[Stoppage]]
) -> None:
    told, warn = draft.reported_at, draft.call.warn
    changed = {key for key, work in past.works.items() if _differs(work, draft.history.get(key))}
    for keys, messages in past.notes.items():
        pointer = next((told[key] for key in reversed(keys) if key in told), None)
        for message in messages if pointer and not changed.isdisjoint(keys) else ():
            warn(pointer or "", message)
    jobs = {job for job, _ in changed & told.keys()}
    for key, work in past.works.items():
        if key[0] in jobs:
            for before, message in _out_of_turn(work, index, past):
                if pointer := told.get(key) or told.get(before):
                    warn(pointer, message)
        if key in changed and key in told:
            for message in _against_the_hours(work, index, breakdowns, draft.call.now):
                warn(told[key], f"{named(key)} {message}.")
    for pointer, event in draft.call.of_type(OperationProgress):
        key = event.job, event.operation
        stays_done = key in past.works and past.works[key].state == "done" and key not in changed
        if stays_done and event.state in ("setup", "running") and event.at is None:
            advice = "To reopen it, give `remaining` or `at`"
            warn(pointer, f"{named(key)} is done, so this is taken for a late report. {advice}.")
    for key, work in draft.history.items():
        if key in index.steps and key not in past.works and key not in told:
            pointer = draft.noticed_at.get(work.row.machine, "")
            if all(loss.key != key for loss in past.lost):
                warn(pointer, f"{named(key)} cannot have begun as assumed, and is planned again.")


def warn_of_missing_jobs(draft: Draft, past: History) -> None:
    for job, operations in draft.missing.items():
        works = [past.works.get((job, operation)) for operation in operations]
        if not all(works):
            outcome = "so any work that has not begun is cancelled"
        elif any(work and work.state != "done" for work in works):
            outcome = "but its last work stays open until that is done"
        else:
            continue
        draft.call.warn("/problem/jobs", f"The snapshot lacks job '{job}', {outcome}.")


def _differs(work: Work, old: Work | None) -> bool:
    if old is None or old.state != work.state or old.row[2:5] != work.row[2:5]:
        return True
    return work.state != "running" and old.row.end != work.row.end


def _out_of_turn(work: Work, index: Index, past: History) -> Iterator[tuple[Key, str]]:
    for key, arc in index.predecessors(work.row.key):
        before = past.works.get(key)
        if before is None:
            trouble = "which is not known to have begun and is still planned"
        elif arc.transfer_share == 1 and (
            before.state != "done" or before.row.end > work.row.start
        ):
            trouble = "had ended. Both stand as they are"
        else:
            continue
        yield key, f"{named(work.row.key)} began before {named(key)}, {trouble}."


def _against_the_hours(
    work: Work, index: Index, breakdowns: Mapping[str, list[Stoppage]], now: int
) -> Iterator[str]:
    row = work.row
    for outage in breakdowns.get(row.machine, ()):
        if outage.start < row.start < outage.end and work.state != "done" and outage.end > now:
            since = index.clock.describe(outage.start)
            yield f"began while machine '{row.machine}' is down, since {since}, so it waits"
