"""Reads a stored request, of any format."""

import sys
from collections.abc import Iterator
from typing import Any

from shoploom.domain.clock import to_units
from shoploom.domain.revision.call import Call
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.outages import copied, read_downtime
from shoploom.domain.revision.facts import Amendment, Facts, Notice, Report
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.model import ReleasedPin, Revision
from shoploom.domain.revision.past.sealing import as_reports
from shoploom.domain.revision.rows import Loss, Row, Work
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.limits import Limits
from shoploom.schemas.problem import Problem
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest
from shoploom.solver.accepting.revisions import assemble


def load_request(data: dict[str, Any]) -> SolveRequest:
    """Only a revision states a format."""
    if "format" not in data:
        return SolveRequest.model_validate(data)
    if data["format"] == 1:
        return _from_format_1(data)
    revision = Revision.model_validate(data)
    if revision.format == 2:  # It says which jobs are held, but not since when.
        revision.facts.holds = [(job, (revision.now, FOREVER)) for job in revision.facts.held]
    return revision


# It was accepted once, under limits that may have been higher than today's.
_NO_LIMITS = Limits(**dict.fromkeys(Limits.model_fields, sys.maxsize // 2**40 * 2**8))


def _from_format_1(data: dict[str, Any]) -> Revision:
    now = data["now"]
    settings = {name: data[name] for name in SolveRequest.model_fields.keys() & data.keys()}
    revision = Revision.model_validate(settings | {"format": 3, "tracking": "assumed"})
    revision.stability, revision.live_webhook = data.get("stability", 1), revision.webhook
    index = Index.of(revision.problem)
    works = [_work(row, index, now) for row in data.get("history", ())]
    facts = Facts(abandoned=[Loss(*loss) for loss in data.get("lost", ())], assumed_until=now)
    for work in works:
        facts.reports += as_reports(work, now, is_now=True)
        facts.followed.append(work.row)
    facts.notices = list(_breakdowns(revision.problem, index, facts, works, now))
    facts.amendments = {
        job.id: Amendment(now, job, None, is_cancelled=True)
        for job in revision.problem.jobs
        if job.id in data.get("cancelled", ())
    }
    setups = [Row(*slot) for slot, _ in data.get("changeovers", ())]
    parent = revision.model_copy(
        update={"facts": facts, "history": works, "setting_up": [row.key for row in setups]}
    )
    call = Call(revision.problem, {}, _NO_LIMITS)
    call.now = now
    shifted = [_with_option(Row(*slot), index) for slot in data.get("shifted", ())]
    draft = Draft(parent, shifted, call)
    draft.is_plan_whole = False
    freeze = to_units(data.get("freeze", 0))
    assemble(revision, draft, RescheduleRequest(freeze=freeze))
    planned = {row.key for row in revision.shifted}
    revision.previous = [
        Row(*slot) for slot in data.get("previous", ()) if tuple(slot[:2]) in planned
    ]
    revision.previous_completions = {}
    known = {pin.key for pin in revision.released_pins}
    revision.released_pins += [
        ReleasedPin(*at) for at in data.get("released_pins", ()) if tuple(at[:2]) not in known
    ]
    return revision


def _with_option(row: Row, index: Index) -> Row:
    option = index.option(row.key, row.machine)
    return row._replace(option=option.stated) if option else row


def _work(stored: list[Any], index: Index, now: int) -> Work:
    row, is_done, owed = _with_option(Row(*stored[:6]), index), stored[6], stored[10]
    if is_done:
        return Work(row, "done")
    time = index.times[row.machine]
    end = row.end if row.end < FOREVER else time.closes_at
    return Work(
        row._replace(end=min(row.end, now)), "running", owed + time.between(now, max(end, now))
    )


def _breakdowns(
    problem: Problem, index: Index, facts: Facts, works: list[Work], now: int
) -> Iterator[Notice]:
    """Format 1 did not tell them from planned downtime. What is under way or has no end counts."""
    for machine in problem.machines:
        planned, notices = [], []
        for period in copied(machine.downtime):
            outage = read_downtime(period, index.clock)
            if outage.end < FOREVER and not outage.start <= now < outage.end:
                planned.append(period)
                continue
            has_survived = any(
                work.row.machine == machine.id and work.state == "running" for work in works
            )
            notice = Notice("machine", machine.id, True, outage.start, outage.end)
            notices.append(notice._replace(interrupted="resume") if has_survived else notice)
            if outage.end == FOREVER and not has_survived:
                _let_resume(facts, machine.id, outage.start, works, index)
        if notices:
            facts.planned_downtime[f"machine/{machine.id}"] = planned
        yield from notices


def _let_resume(facts: Facts, machine: str, since: int, works: list[Work], index: Index) -> None:
    """What such a breakdown interrupted goes on once its end is known."""
    begun = {work.row.key for work in works}
    for loss in list(facts.abandoned):
        is_open = loss.key in index.steps and loss.key not in begun
        if is_open and (loss.machine, loss.end) == (machine, since) and loss.start < loss.end:
            facts.abandoned.remove(loss)
            facts.followed.append(_with_option(Row(*loss[:6]), index))
            facts.reports.append(
                Report(*loss.key, "running", loss.start, machine, loss.start, source="inferred")
            )
