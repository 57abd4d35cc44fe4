"""A fresh problem takes the place of the old one. The past and reported breakdowns carry over."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from pydantic import BaseModel

from shoploom.domain.clock import Clock, to_ticks, to_units
from shoploom.domain.revision.events.amendments import without_links
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.orders import can_run_on, cancel_job, replace_job
from shoploom.domain.revision.events.outages import by_owner, copied, outages, read_downtime
from shoploom.domain.revision.events.supply import add_overtime
from shoploom.domain.revision.facts import Notice
from shoploom.domain.revision.rows import Key, named
from shoploom.schemas.errors import Fault
from shoploom.schemas.problem import Job, Machine, Material, Need, Operation, Problem, as_need


class OldPlant:
    def __init__(self, draft: Draft) -> None:
        facts = draft.facts
        self.machines = draft.machines
        self.machine_of: dict[Key, str] = {row.key: row.machine for row in facts.followed}
        self.machine_of |= {key: work.row.machine for key, work in draft.history.items()}
        self.in_use = {*self.machine_of.values(), *(loss.machine for loss in draft.parent.lost)}


def apply_snapshot(draft: Draft, snapshot: Problem) -> None:
    if snapshot.start is None:
        kept = {name: getattr(draft.problem, name) for name in ("start", "timezone")}
        snapshot = snapshot.model_copy(update=kept)
    draft.call.faults += [
        Fault(f"/problem{at.pointer}", at.message) for at in _faults(draft, snapshot)
    ]
    draft.call.stop_if_faulty()
    problem, draft.stock_counted_at = rebased(snapshot, draft.problem)
    old = OldPlant(draft)
    _take_plant(draft, problem)
    _carry_machines(draft, old)
    _carry_notices(draft)
    _carry_overtime(draft)
    _take_jobs(draft, problem, old)
    draft.has_good_news |= draft.plant() != draft.parent.problem.model_copy(update={"jobs": []})


def _faults(draft: Draft, snapshot: Problem) -> Iterator[Fault]:
    chain = draft.problem
    if snapshot.time_unit != chain.time_unit:
        yield Fault("/time_unit", f"A snapshot must keep the plan's unit, '{chain.time_unit}'.")
    elif snapshot.start and not chain.start:
        yield Fault("/start", "The plan has no `start`, so a snapshot cannot have one.")
    elif snapshot.timezone != chain.timezone and snapshot.calendars:
        message = f"A snapshot with calendars must keep the plan's zone, '{chain.timezone}'."
        yield Fault("/timezone", message)
    else:
        # It may link to jobs that we know, and that it no longer lists.
        absent = {*draft.jobs, *draft.facts.retired} - {job.id for job in snapshot.jobs}
        jobs = [without_links(job, lambda other, _: other in absent) for job in snapshot.jobs]
        yield from draft.faults_of(snapshot.model_copy(update={"jobs": jobs}))


def _take_plant(draft: Draft, problem: Problem) -> None:
    draft.problem = problem
    for name in ("machines", "resources", "calendars", "materials"):
        setattr(draft, name, {each.id: each for each in getattr(problem, name)})
    for name, taken in draft.facts.consumed.items() if draft.stock_counted_at <= 0 else ():
        if material := draft.materials.get(name):
            # Stock is as at the snapshot's start, and jobs that have left took some since.
            arrived = [
                row for row in material.deliveries if draft.call.clock.time(row.at) < draft.call.now
            ]
            stock = to_ticks(material.stock) + sum(to_ticks(row.quantity) for row in arrived)
            coming = [row for row in material.deliveries if row not in arrived]
            changes = {"stock": to_units(max(stock - taken, 0)), "deliveries": coming}
            draft.materials[name] = material.model_copy(update=changes)


def _carry_machines(draft: Draft, old: OldPlant) -> None:
    """One that is gone stays, out for good, for as long as rows of the past name it."""
    notices, now = by_owner(draft.facts.notices), draft.call.now
    for name, machine in old.machines.items():
        last = notices["machine", name][-1:]
        was_removed = bool(last) and last[0].interrupted == "removed"
        if name in draft.machines:
            if was_removed:
                draft.facts.notices.append(Notice("machine", name, False, now))
        elif name in old.in_use:
            kept = {"cost_rate", "unlimited", "batch", "attributes"} & machine.model_fields_set
            draft.machines[name] = Machine(id=name, **{f: getattr(machine, f) for f in kept})
            if not was_removed:
                removal = Notice("machine", name, True, now, interrupted="removed")
                draft.facts.notices.append(removal)


def _carry_notices(draft: Draft) -> None:
    """Downtime that starts with a reported breakdown is that breakdown, and may tell its end."""
    facts = draft.facts
    facts.planned_downtime = {}
    facts.notices = [each for each in facts.notices if each.id in getattr(draft, f"{each.kind}s")]
    for (kind, name), notices in by_owner(facts.notices).items():
        reported = {outage.start: outage for outage in outages(notices)}
        planned = facts.planned_downtime[f"{kind}/{name}"] = []
        for period in copied(getattr(draft, f"{kind}s")[name].downtime):
            stated = read_downtime(period, draft.call.clock)
            if (outage := reported.get(stated.start)) is None:
                planned.append(period)
            elif outage.end != stated.end:
                notice = Notice(kind, name, True, stated.start, stated.end, amount=outage.amount)
                facts.notices += [] if notice in notices else [notice]


def _carry_overtime(draft: Draft) -> None:
    facts, call = draft.facts, draft.call
    facts.calendar_copies = {
        copy: original
        for copy, original in facts.calendar_copies.items()
        if copy in draft.calendars
    }
    added, facts.overtime = facts.overtime, []
    for overtime in added:
        owner = getattr(draft, f"{overtime.kind}s").get(overtime.id)
        calendar = draft.calendars.get(getattr(owner, "calendar", overtime.id) or "")
        if owner is None or calendar is None:
            continue
        times = [(call.clock.time(at.start), call.clock.time(at.end)) for at in calendar.overtime]
        if any(start <= overtime.start and overtime.end <= end for start, end in times):
            continue
        if overtime.end > call.now:
            when = call.clock.describe(overtime.start)
            message = f"lacks the overtime of {overtime.kind} '{overtime.id}' from {when}"
            call.warn("/problem/calendars", f"The snapshot {message}, so it is withdrawn.")
        if overtime.start < call.now:
            facts.overtime.append(overtime._replace(end=min(overtime.end, call.now)))
            add_overtime(draft, facts.overtime[-1])


def _take_jobs(draft: Draft, problem: Problem, old: OldPlant) -> None:
    facts, listed = draft.facts, {job.id for job in problem.jobs}
    for name, job in list(draft.jobs.items()):
        if job is None or name in listed:
            continue
        works = [draft.history.get((name, operation)) for operation in job.operation_ids()]
        if not all(work and work.state == "done" for work in works):
            cancel_job(draft, name, is_cancelled=False)
            draft.missing[name] = job.operation_ids()
    for index, job in enumerate(problem.jobs):
        if job.id in facts.retired and job.id not in draft.jobs:
            facts.retired[job.id] = draft.call.now
            continue
        for key in _lost_pins(draft, job):
            draft.call.warn(f"/problem/jobs/{index}", f"The snapshot has no pin for {named(key)}.")
        replace_job(draft, job, f"/problem/jobs/{index}")
    fit = JobFitter(draft, old)
    for name, job in draft.jobs.items():
        if job is not None and name not in listed:
            draft.state(name, fit.job(job))
    for name, amended in list(facts.amendments.items()):
        if before := fit.job(amended.before):
            facts.amendments[name] = amended._replace(before=before)
        else:
            del facts.amendments[name]
            if amended.after is None:
                del draft.jobs[name]


def _lost_pins(draft: Draft, job: Job) -> Iterator[Key]:
    if (old := draft.jobs.get(job.id)) and any(each.pin for each in old.operations):
        pins = dict(zip(job.operation_ids(), (each.pin for each in job.operations), strict=True))
        for name, operation in zip(old.operation_ids(), old.operations, strict=True):
            if operation.pin and not pins.get(name, True) and (job.id, name) not in draft.history:
                yield job.id, name


M = TypeVar("M", bound=BaseModel)


def rebased(snapshot: Problem, chain: Problem) -> tuple[Problem, int]:
    """Also gives the snapshot's own time 0. Both have the same unit, and a `start` or none."""
    own, clock = Clock.of(snapshot), Clock.of(chain)
    offset = clock.ticks_at(own.origin) if own.origin else 0
    changes: dict[str, object] = {
        name: getattr(chain, name)
        for name in ("start", "timezone")
        if getattr(chain, name) != getattr(snapshot, name)
    }
    if offset or "timezone" in changes:
        shift = _Shift(own, offset, keeps_text="timezone" not in changes)
        releases = {job.id: clock.time(job.release) for job in chain.jobs}
        changes |= {
            "jobs": [shift.job(job, releases.get(job.id)) for job in snapshot.jobs],
            "machines": [shift.periods(each, "downtime") for each in snapshot.machines],
            "resources": [shift.periods(each, "downtime") for each in snapshot.resources],
            "calendars": [shift.periods(each, "overtime") for each in snapshot.calendars],
            "materials": [shift.material(each) for each in snapshot.materials],
        }
    return snapshot.model_copy(update=changes), offset


class _Shift:
    def __init__(self, clock: Clock, offset: int, *, keeps_text: bool) -> None:
        self.clock, self.offset, self.keeps_text = clock, offset, keeps_text

    def times(self, model: M, *names: str) -> M:
        changes = {
            name: to_units(self.offset + self.clock.time(value, is_due=name in ("due", "deadline")))
            for name in names
            if (value := getattr(model, name)) is not None
            and not (isinstance(value, str) and self.keeps_text)
        }
        return model.model_copy(update=changes) if changes else model

    def periods(self, owner: M, name: str) -> M:
        periods = [self.times(period, "start", "end") for period in getattr(owner, name)]
        return owner.model_copy(update={name: periods}) if periods else owner

    def job(self, job: Job, known_release: int | None) -> Job:
        operations = [
            each.model_copy(update={"pin": self.times(each.pin, "start")}) if each.pin else each
            for each in job.operations
        ]
        changes: dict[str, object] = {"operations": operations}
        if job.release == 0 and known_release is not None and known_release <= self.offset:
            # It only says that the job is released, which must not restart its flow time.
            changes["release"] = to_units(known_release)
        return self.times(job, "release", "due", "deadline").model_copy(update=changes)

    def material(self, material: Material) -> Material:
        changes: dict[str, object] = {
            "deliveries": [self.times(row, "at") for row in material.deliveries]
        }
        if material.lead_time is not None:
            lead_time = self.offset + self.clock.time_or_duration(material.lead_time)
            changes["lead_time"] = to_units(max(lead_time, 0))
        return material.model_copy(update=changes)


class JobFitter:
    """Rewrites work that the snapshot does not state, so that it names only what is still there."""

    def __init__(self, draft: Draft, old: OldPlant) -> None:
        self.draft, self.old = draft, old
        self.centers = {machine.work_center for machine in draft.machines.values()} - {None}
        self.groups = {group for each in draft.resources.values() for group in each.groups}

    def job(self, job: Job) -> Job | None:
        names = job.operation_ids()
        fitted = {
            name: operation
            for name, each in zip(names, job.operations, strict=True)
            if (operation := self._operation(each, self.old.machine_of.get((job.id, name)))).options
        }
        if list(fitted.values()) == job.operations:
            return job
        operations = [each.model_copy(update={"id": name}) for name, each in fitted.items()]
        return job.model_copy(update={"operations": operations}) if operations else None

    def _operation(self, operation: Operation, used: str | None) -> Operation:
        machines = self.draft.machines
        options = [
            option.model_copy(update={"needs": self._needs(option.needs)})
            if option.needs
            else option
            for option in operation.options
        ]
        fitted = operation.model_copy(
            update={
                "options": [
                    each
                    for each in options
                    if each.machine in machines or each.work_center in self.centers
                ],
                "needs": self._needs(operation.needs),
                "consumes": [
                    at for at in operation.consumes if at.material in self.draft.materials
                ],
            }
        )
        if used in machines and not can_run_on(fitted, used, machines[used].work_center):
            center = self.old.machines[used].work_center
            option = next((each for each in options if each.work_center == center), options[0])
            fitted.options = [option.model_copy(update={"machine": used, "work_center": None})]
        pin = fitted.pin
        if pin and not (
            pin.machine in machines
            and can_run_on(fitted, pin.machine, machines[pin.machine].work_center)
        ):
            fitted.pin = None
        return operation if fitted.__dict__ == operation.__dict__ else fitted

    def _needs(self, needs: Iterable[str | Need]) -> list[str | Need]:
        return [
            need
            for need in needs
            if as_need(need).resource in self.draft.resources or as_need(need).group in self.groups
        ]
