"""The jobs as they now are: what was last stated, except that work that had begun stands."""

from collections.abc import Callable, Collection, Mapping

from shoploom.domain.clock import Clock, to_units
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.orders import can_run_on
from shoploom.domain.revision.facts import Amendment, Facts
from shoploom.domain.revision.rows import Key, named
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.problem import Consumption, Job, Operation, Predecessor


def standing_work(draft: Draft) -> set[Key]:
    """The operations of amended jobs that, by the facts, had begun before the amendment."""
    amendments, standing = draft.facts.amendments, set()
    reports = sorted(
        (at for at in draft.facts.reports if at.job in amendments), key=lambda at: at.at
    )
    machines = {report.key: report.machine for report in reports if report.machine}
    for key, start in _first_starts(draft.facts, amendments).items():
        at, before, after, _, begun = amendments[key[0]]
        is_dropped = after is None or not _allows(after, key[1], machines.get(key), draft)
        was_begun = key[1] in begun and start <= at
        if key[1] in draft.operations(before) and (start < at or is_dropped or was_begun):
            standing.add(key)
    return standing


def current_jobs(draft: Draft, standing: Collection[Key]) -> list[Job]:
    jobs = {}
    for name, stated in draft.jobs.items():
        amended = draft.facts.amendments.get(name)
        if job := _with_standing_work(amended, standing, draft) if amended else stated:
            jobs[name] = job
    return [_with_links_that_hold(job, jobs, draft) for job in jobs.values()]


def cancelled_jobs(draft: Draft, jobs: Mapping[str, int], standing: Collection[Key]) -> list[str]:
    return [
        name
        for name, amended in draft.facts.amendments.items()
        if name in jobs and amended.after is None and not _is_finished(amended, standing)
    ]


def warn_of_old_quantities(draft: Draft, standing: Collection[Key]) -> None:
    for job, operation in sorted(standing):
        after, old = draft.facts.amendments[job].after, draft.parent.facts.amendments.get(job)
        made = draft.facts.quantities.get(job, {}).get(operation)
        pointer = draft.changed_at.get(job) or draft.stated_at.get(job)
        is_news = not (old and old.after and after and old.after.quantity == after.quantity)
        if pointer and is_news and after and made not in (None, after.quantity):
            message = f"has begun, so it still makes the old quantity, {made:g}"
            draft.call.warn(
                pointer, f"{named((job, operation))} {message}, not {after.quantity:g}."
            )


def without_links(job: Job, is_gone: Callable[[str, str | None], bool]) -> Job:
    """`is_gone` is asked about each job, and operation of it, that this one waits for."""
    after = [other for other in job.after if not is_gone(other, None)]
    operations = list(job.operations)
    for step, operation in enumerate(operations):
        links = [at for at in operation.after if not is_gone(at.job or job.id, at.operation)]
        if len(links) < len(operation.after):
            operations[step] = operation.model_copy(update={"after": links})
    if len(after) == len(job.after) and operations == job.operations:
        return job
    return job.model_copy(update={"after": after, "operations": operations})


def _allows(job: Job, operation: str, machine: str | None, draft: Draft) -> bool:
    stated = draft.operations(job).get(operation)
    if stated is None or machine is None or machine not in draft.machines:
        return stated is not None
    return can_run_on(stated, machine, draft.machines[machine].work_center)


def _first_starts(facts: Facts, jobs: Collection[str]) -> dict[Key, int]:
    times = [(row.key, row.start) for row in facts.followed if row.job in jobs]
    for report in facts.reports:
        if report.job in jobs and report.state == "setup":
            times.append((report.key, FOREVER))
        elif report.job in jobs and report.state != "not_started":
            end = report.end if report.state != "running" else None
            time = next(each for each in (report.start, end, report.at) if each is not None)
            times.append((report.key, time))
    return dict(sorted(times, reverse=True))


def _is_finished(amended: Amendment, standing: Collection[Key]) -> bool:
    job = amended.before
    return not amended.is_cancelled and all((job.id, at) in standing for at in job.operation_ids())


def _with_standing_work(amended: Amendment, standing: Collection[Key], draft: Draft) -> Job | None:
    before, after = amended.before, amended.after
    old = draft.operations(before)
    begun = [name for name in old if (before.id, name) in standing]
    if not begun:
        return after
    if after is None:
        if _is_finished(amended, standing):
            return before
        operations = [old[name].model_copy(update={"id": name}) for name in begun]
        dates = {name: None for name in ("due", "deadline") if getattr(before, name) is not None}
        return before.model_copy(update={"operations": operations, **dates})
    new = dict(draft.operations(after))
    order, place = list(new), 0
    quantities = dict(draft.facts.quantities.get(before.id, {}))
    for name in begun:
        if name not in new:
            order.insert(place, name)
        place = order.index(name) + 1
        if after.quantity != before.quantity:
            quantities.setdefault(name, before.quantity)
        new[name] = _standing(old[name], new.get(name), before, after, draft.call.clock)
    if quantities:
        draft.facts.quantities[before.id] = {n: quantities[n] for n in begun if n in quantities}
    operations = [
        new[name] if (new[name].id or str(number)) == name else _with_id(new[name], name)
        for number, name in enumerate(order, 1)
    ]
    return after.model_copy(update={"operations": operations})


def _with_id(operation: Operation, name: str) -> Operation:
    return operation.model_copy(update={"id": name})


def _standing(
    old: Operation, new: Operation | None, before: Job, after: Job, clock: Clock
) -> Operation:
    """The operation as it began, written so that the job's new fields do not reach it."""
    changes: dict[str, object] = {}
    if (links := new.after if new else []) != old.after:
        changes["after"] = links
    if after.routing != "fixed" and before.routing == "fixed":
        changes |= {"max_wait_after": None, "transfer_batch": None}
    if after.family != before.family and not old.family and before.family:
        changes["family"] = before.family
    if after.quantity != before.quantity:
        changes |= _for_quantity(old, before.quantity, clock)
    return old.model_copy(update=changes) if changes else old


def _for_quantity(operation: Operation, quantity: float, clock: Clock) -> dict[str, object]:
    options = []
    for option in operation.options:
        work = clock.work(option.duration, option.per_unit, quantity, option.cycle_size)
        whole = {"duration": to_units(work), "per_unit": 0}
        options.append(option.model_copy(update=whole) if option.per_unit else option)
    changes: dict[str, object] = {"options": options}
    if operation.size is None:
        changes["size"] = quantity
    if operation.consumes:
        changes["consumes"] = [
            Consumption(
                material=row.material,
                quantity=to_units(clock.work(row.quantity, row.per_unit, quantity)),
            )
            for row in operation.consumes
        ]
    return changes


def _with_links_that_hold(job: Job, jobs: Mapping[str, Job], draft: Draft) -> Job:
    if not job.after and not any(operation.after for operation in job.operations):
        return job
    is_new, amendments = job.id in draft.stated_at, draft.facts.amendments

    def is_gone(other: str, operation: str | None) -> bool:
        """A new job's link to what never was stays, to be refused."""
        if other in jobs and (operation is None or operation in draft.operations(jobs[other])):
            return False
        was_cancelled = other in amendments and amendments[other].after is None
        return not is_new or was_cancelled or (other in draft.facts.retired and other not in jobs)

    def is_rerouted(link: Predecessor) -> bool:
        other = link.job or job.id
        return other != job.id and bool(draft.jobs.get(other)) and is_gone(other, link.operation)

    operations = list(job.operations)
    for step, operation in enumerate(operations):
        if any(map(is_rerouted, operation.after)):
            links = [
                Predecessor(job=link.job, wait=link.wait) if is_rerouted(link) else link
                for link in operation.after
            ]
            operations[step] = operation.model_copy(update={"after": links})
            job = job.model_copy(update={"operations": operations})
            other = next(link.job for link in operation.after if is_rerouted(link))
            if pointer := draft.stated_at.get(other or ""):
                message = f"waited for an operation that job '{other}' no longer has"
                draft.call.warn(pointer, f"Job '{job.id}' {message}; it now waits for that job.")
    return without_links(job, is_gone)
