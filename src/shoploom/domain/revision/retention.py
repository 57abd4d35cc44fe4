"""`keep_finished`: jobs that ended long ago leave, with all that is known only of their time."""

from collections import Counter
from collections.abc import Collection
from typing import TypeVar

from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.domain.revision.events.amendments import without_links
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.facts import Facts, Kind, SetUpFor
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.replay import History
from shoploom.domain.revision.past.sealing import seal
from shoploom.domain.revision.rows import Loss, Work
from shoploom.domain.ticks import FOREVER
from shoploom.schemas import iso
from shoploom.schemas.problem import Calendar, Machine, Material, Problem, Resource

Owner = TypeVar("Owner", Machine, Resource)

MEMORY_DAYS = 7
"""For how long after that a late message about a job, or about its time, is still understood."""


def retire(draft: Draft, problem: Problem, index: Index, past: History, horizon: int) -> Problem:
    """Takes the jobs that ended before `horizon` out of the facts, the past and the problem."""
    facts, now, clock = draft.facts, draft.call.now, index.clock
    leaving = _leaving(index, past, horizon, now)
    gone = [past.works.pop(key) for key in list(past.works) if key[0] in leaving]
    last_end = max((work.row.end for work in gone), default=-1)
    seal(facts, (work for work in past.works.values() if work.row.start <= last_end), last_end)
    old = [
        loss
        for loss in past.lost
        if loss.job in leaving or (loss.job not in index.jobs and loss.end < horizon)
    ]
    past.lost = [loss for loss in past.lost if loss not in old]
    _note_families(facts, index, gone, old)
    taken: Counter[str] = Counter()
    for work in gone:
        for material, quantity in index.operation(work.row.key).consumes:
            taken[index.instance.materials[material].id] += quantity
    facts.consumed = dict(taken + Counter(facts.consumed))

    memory = MEMORY_DAYS * clock.ticks_per_day
    _forget_jobs(facts, leaving, old, index, now, now - memory)
    starts = [work.row.setup_start for work in past.works.values()]
    starts += [loss.setup_start for loss in past.lost]
    facts.kept_from = max(min([horizon, *starts]), 0)
    until = facts.forgotten_until = max(facts.forgotten_until, facts.kept_from - memory)
    facts.overtime = [each for each in facts.overtime if each.end >= until]
    changes = {
        "jobs": [
            without_links(job, lambda other, _: other in leaving) if leaving else job
            for job in problem.jobs
            if job.id not in leaving
        ],
        "machines": [_machine(each, facts, clock) for each in problem.machines],
        "resources": [_owner("resource", each, facts, clock) for each in problem.resources],
        "calendars": [_calendar(each, until, clock) for each in problem.calendars],
        "materials": [
            _material(each, taken[each.id], horizon, clock) for each in problem.materials
        ],
    }
    return problem.model_copy(update={n: v for n, v in changes.items() if getattr(problem, n)})


def _leaving(index: Index, past: History, horizon: int, now: int) -> set[str]:
    """A job stays for as long as other work still has to wait after it."""
    leaving = set(index.jobs)
    transport = index.instance.transport
    longest_trip = max([transport.default, *transport.between.values()])
    for key in index.steps:
        work = past.works.get(key)
        if work is None or work.state != "done" or work.row.end >= horizon:
            leaving.discard(key[0])
        for before, arc in index.predecessors(key) if work is None else ():
            lag = arc.lag + longest_trip * arc.is_transported
            if before in past.works and past.works[before].row.end + lag > now:
                leaving.discard(before[0])
    return leaving


def _note_families(facts: Facts, index: Index, gone: list[Work], old: list[Loss]) -> None:
    lasts = [(loss.machine, loss.end, loss.family) for loss in old if loss.sets_up]
    for row in (work.row for work in gone if work.row.end > work.row.start):
        family, is_left = index.left_set_up(row)
        lasts += [(row.machine, row.end, family)] * is_left
    for machine, end, family in lasts:
        if machine not in facts.set_up_for or end > facts.set_up_for[machine].end:
            facts.set_up_for[machine] = SetUpFor(end, family)


def _forget_jobs(
    facts: Facts, leaving: Collection[str], old: list[Loss], index: Index, now: int, until: int
) -> None:
    facts.retired = {name: at for name, at in facts.retired.items() if at >= until}
    facts.retired |= dict.fromkeys(sorted(leaving), now)
    facts.amendments = {
        name: amended
        for name, amended in facts.amendments.items()
        if name not in leaving and (name in index.jobs or amended.at >= until)
    }
    kept = (index.jobs.keys() - leaving) | facts.amendments.keys()
    scrapped = {loss.key for loss in old}
    facts.reports = [at for at in facts.reports if at.job in kept and at.key not in scrapped]
    facts.abandoned = [at for at in facts.abandoned if at not in old and at.job not in leaving]
    facts.followed = [row for row in facts.followed if row.job in kept]
    facts.waits = [wait for wait in facts.waits if wait[0][0] in kept]
    facts.held = [name for name in facts.held if name in kept]
    facts.holds = [hold for hold in facts.holds if hold[0] in kept]
    facts.quantities = {name: at for name, at in facts.quantities.items() if name in kept}
    facts.added = {
        name: at for name, at in facts.added.items() if name in kept or name in facts.retired
    }


def _machine(machine: Machine, facts: Facts, clock: Clock) -> Machine:
    last = facts.set_up_for.get(machine.id)
    if last and machine.setup and machine.setup.initial_family != last.family:
        setup = machine.setup.model_copy(update={"initial_family": last.family})
        machine = machine.model_copy(update={"setup": setup})
    return _owner("machine", machine, facts, clock)


def _owner(kind: Kind, owner: Owner, facts: Facts, clock: Clock) -> Owner:
    """Without the downtime that is over. What reaches into the time that is kept stays whole."""
    until = facts.forgotten_until
    periods = [
        (clock.time(at.start), FOREVER if at.end is None else clock.time(at.end))
        for at in owner.downtime
    ]
    for start, end in sorted(periods, reverse=True):
        until = min(until, start) if end >= until else until
    if (planned := facts.planned_downtime.get(name := f"{kind}/{owner.id}")) is not None:
        facts.planned_downtime[name] = [at for at in planned if clock.time(at.start) >= until]
        facts.notices = [
            at for at in facts.notices if at[:2] != (kind, owner.id) or at.time >= until
        ]
        if all(notice[:2] != (kind, owner.id) for notice in facts.notices):
            del facts.planned_downtime[name]
    kept = [at for at, (start, _) in zip(owner.downtime, periods, strict=True) if start >= until]
    return owner if len(kept) == len(periods) else owner.model_copy(update={"downtime": kept})


def _calendar(calendar: Calendar, until: int, clock: Clock) -> Calendar:
    first_day = clock.moment(until - 2 * clock.ticks_per_day).date()
    changes = {
        "overtime": [at for at in calendar.overtime if clock.time(at.end) >= until],
        "holidays": [day for day in calendar.holidays if iso.day(day) >= first_day],
    }
    return calendar.model_copy(update={n: v for n, v in changes.items() if getattr(calendar, n)})


def _material(material: Material, taken: int, horizon: int, clock: Clock) -> Material:
    coming = [row for row in material.deliveries if clock.time(row.at) >= horizon]
    if not taken and len(coming) == len(material.deliveries):
        return material
    arrived = sum(
        to_ticks(at.quantity) for at in material.deliveries if clock.time(at.at) < horizon
    )
    stock = max(to_ticks(material.stock) + arrived - taken, 0)
    return material.model_copy(update={"stock": to_units(stock), "deliveries": coming})
