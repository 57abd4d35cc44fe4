"""Warnings about what this call's reports made of the past."""

from collections.abc import Iterator, Mapping

from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.outages import Outage
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.replay import Past
from shoploom.domain.revision.rows import Key, Work, named


def warn_of_settlements(
    draft: Draft, index: Index, past: Past, breakdowns: Mapping[str, list[Outage]]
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
    for report in draft.facts.reports if told else ():
        work = past.works.get(report.key)
        is_news = report.key in told and report not in draft.parent.facts.reports[-len(told) :]
        if is_news and work and work.state == "done" and report.at >= draft.call.now:
            if report.state in ("running", "setup") and report.source == "undated":
                advice = "To reopen it, give `remaining` or `at`"
                message = f"is done, so a report of its start alone is taken as late. {advice}."
                if (
                    draft.history.get(report.key, work).state == "done"
                    and report.key not in changed
                ):
                    warn(told[report.key], f"{named(report.key)} {message}")
    for key, work in draft.history.items():
        if key in index.steps and key not in past.works and key not in told:
            pointer = draft.noticed_at.get(work.row.machine, "")
            if all(loss.key != key for loss in past.lost):
                warn(pointer, f"{named(key)} cannot have begun as assumed, and is planned again.")


def _differs(work: Work, old: Work | None) -> bool:
    if old is None or old.state != work.state or old.row[2:5] != work.row[2:5]:
        return True
    return work.state != "running" and old.row.end != work.row.end


def _out_of_turn(work: Work, index: Index, past: Past) -> Iterator[tuple[Key, str]]:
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
    work: Work, index: Index, breakdowns: Mapping[str, list[Outage]], now: int
) -> Iterator[str]:
    row = work.row
    for outage in breakdowns.get(row.machine, ()):
        if outage.start < row.start < outage.end and work.state != "done" and outage.end > now:
            since = index.clock.describe(outage.start)
            yield f"began while machine '{row.machine}' is down, since {since}, so it waits"
