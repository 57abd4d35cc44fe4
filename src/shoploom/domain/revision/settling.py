"""A call's snapshot and events are added to the facts, and the past is worked out from them."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

from shoploom.domain.clock import to_ticks, to_units
from shoploom.domain.revision.events.amendments import (
    cancelled_jobs,
    current_jobs,
    standing_work,
    warn_of_old_quantities,
    without_links,
)
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.orders import apply_order_events
from shoploom.domain.revision.events.outages import (
    Stoppage,
    by_owner,
    outages,
    record_notices,
    write_downtime,
)
from shoploom.domain.revision.events.progress import record_reports
from shoploom.domain.revision.events.snapshot import apply_snapshot
from shoploom.domain.revision.events.supply import apply_supply_events
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.giving_up import begin_afresh, give_up, unfinishable
from shoploom.domain.revision.past.hours import WorkingHours, presence
from shoploom.domain.revision.past.remarks import warn_of_missing_jobs, warn_of_settlements
from shoploom.domain.revision.past.replay import Hindsight, History, replay
from shoploom.domain.revision.past.sealing import seal
from shoploom.domain.revision.rows import Key
from shoploom.domain.validation.reach import reach_faults
from shoploom.domain.validation.sizes import over_limit
from shoploom.schemas.problem import Problem

Breakdowns = Mapping[str, list[Stoppage]]


@dataclass(frozen=True)
class Settlement:
    problem: Problem
    index: Index
    past: History
    cancelled: list[str]


def settle(draft: Draft, snapshot: Problem | None, *, is_assumed: bool) -> Settlement:
    """Raises InvalidInput."""
    call, facts = draft.call, draft.facts
    if is_assumed:
        _follow_the_plan(draft)
    if snapshot:
        apply_snapshot(draft, snapshot)
        _seal_where_hours_change(draft)
    record_notices(draft)
    apply_supply_events(draft)
    apply_order_events(draft)
    begin_afresh(draft)
    record_reports(draft, is_assumed=is_assumed)
    breakdowns = write_downtime(draft)

    standing = standing_work(draft)
    problem, index = _checked_problem(draft, standing, is_snapshot=snapshot is not None)
    past = _replay(draft, problem, index, breakdowns)
    doomed = unfinishable(past, index, breakdowns, facts, call.now, is_assumed=is_assumed)
    if doomed or not standing <= past.works.keys():
        give_up(draft, index, past, doomed, standing - past.works.keys())
        standing &= past.works.keys() - doomed.keys()
        problem = problem.model_copy(update={"jobs": current_jobs(draft, standing)})
        index = Index.of(problem, facts.forgotten_until)
        past = _replay(draft, problem, index, breakdowns)
    facts.followed = past.followed
    warn_of_old_quantities(draft, standing)
    warn_of_missing_jobs(draft, past)
    warn_of_settlements(draft, index, past, breakdowns)
    if draft.stock_counted_at > 0 and problem.materials:
        problem = _with_stock_at_time_0(problem, index, past, draft.stock_counted_at)
        index = Index.of(problem, facts.forgotten_until)
    return Settlement(problem, index, past, cancelled_jobs(draft, index.jobs, standing))


def _follow_the_plan(draft: Draft) -> None:
    facts, since, now = draft.facts, draft.parent.now, draft.call.now
    facts.assumed_until = now
    begun = {key for key, work in draft.history.items() if work.state == "running"}
    due = [row for row in draft.plan.values() if row.setup_start < now]
    facts.followed += [row._replace(segments=(), uses=()) for row in due if row.key not in begun]
    paused = [row for row in due if row.segments and row.start < now > since]
    if not paused:
        return
    problem, names = draft.parent.problem, {row.job for row in paused}
    jobs = [without_links(job, lambda *_: True) for job in problem.jobs if job.id in names]
    index = Index.of(problem.model_copy(update={"jobs": jobs}), facts.forgotten_until)
    hours = WorkingHours(index, (since, now))
    for row in paused:
        if option := index.option(row.key, row.machine, row.option):
            for (_, start), (end, _) in pairwise([(0, row.start), *row.segments]):
                if max(start, since) < min(end, now):
                    waits = hours.of(row.key, option).segments(max(start, since), min(end, now))
                    facts.waits += [(row.key, wait) for wait in waits]


def _seal_where_hours_change(draft: Draft) -> None:
    """What has run by the old calendars must not be timed again by new ones."""
    parent, facts, now = draft.parent, draft.facts, draft.call.now
    write_downtime(draft)
    plant, since = draft.plant(), facts.forgotten_until
    if all(
        getattr(plant, at) == getattr(parent.problem, at)
        for at in ("machines", "resources", "calendars")
    ):
        return
    old, new = Index.of(parent.problem, since), Index.of(plant, since)
    machines = {
        name
        for name, time in old.times.items()
        if name in new.times and time.segments(since, now) != new.times[name].segments(since, now)
    }
    resources = {
        resource.id
        for resource in old.instance.resources
        if resource.id not in new.resources
        or presence(resource, since, now)
        != presence(new.instance.resources[new.resources[resource.id]], since, now)
    }
    if machines or resources:
        notices = by_owner(parent.facts.notices)
        breakdowns = {
            name: outages(each) for (kind, name), each in notices.items() if kind == "machine"
        }
        works = _replay(draft, parent.problem, old, breakdowns).works.values()
        concerned = (
            work
            for work in works
            if work.row.machine in machines or any(at.resource in resources for at in work.row.uses)
        )
        seal(facts, concerned, now, is_now=True)


def _checked_problem(
    draft: Draft, standing: Collection[Key], *, is_snapshot: bool
) -> tuple[Problem, Index]:
    call, limits = draft.call, draft.call.limits
    problem = draft.plant().model_copy(update={"jobs": current_jobs(draft, standing)})
    has_new_work = is_snapshot or bool(draft.stated_at or draft.changed_at or draft.pinned_at)
    if has_new_work:
        count = sum(len(job.operations) for job in problem.jobs)
        faults = [*over_limit("/events", "Too many operations", count, limits.operations)]
        call.faults += faults or draft.located(draft.faults_of(problem), problem)
    call.stop_if_faulty()
    index = Index.of(problem, draft.facts.forgotten_until)
    if has_new_work or draft.noticed_at:
        call.faults += draft.located(reach_faults(problem, index.instance, limits), problem)
    call.stop_if_faulty()
    return problem, index


def _replay(draft: Draft, problem: Problem, index: Index, breakdowns: Breakdowns) -> History:
    history = draft.history
    rows = draft.plan | {
        key: at.row for key, at in history.items() if key not in draft.plan or at.state == "paused"
    }
    paused = {key for key, work in history.items() if work.state == "paused"}
    hindsight = Hindsight(rows, paused, set(draft.parent.setting_up))
    return replay(problem, index, draft.facts, breakdowns, draft.call.now, hindsight)


def _with_stock_at_time_0(
    problem: Problem, index: Index, past: History, counted_at: int
) -> Problem:
    """A snapshot's stock is what was left at its own start."""
    taken: Counter[int] = Counter()
    for key, work in past.works.items():
        if work.row.start <= counted_at:
            taken.update(dict(index.operation(key).consumes))
    materials = [
        each.model_copy(update={"stock": to_units(to_ticks(each.stock) + taken[position])})
        for position, each in enumerate(problem.materials)
    ]
    return problem.model_copy(update={"materials": materials})
