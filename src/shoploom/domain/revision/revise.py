"""From a solve and what has happened since, to a revision."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from shoploom.domain.resolve import resolve
from shoploom.domain.revision.future.mending import Mending, abandon, mend
from shoploom.domain.revision.intake import Intake
from shoploom.domain.revision.model import (
    Changeover,
    ReleasedPin,
    Revision,
    Stranded,
    Work,
    slots_of,
)
from shoploom.domain.revision.orders import (
    Orders,
    apply_job_events,
    without_cancelled_work,
    without_pins,
)
from shoploom.domain.revision.outages import Outages, apply_machine_events
from shoploom.domain.revision.past.ledger import Ledger
from shoploom.domain.revision.past.reports import read_reports
from shoploom.domain.revision.past.settling import settle
from shoploom.domain.revision.plant import Plant, named
from shoploom.domain.revision.settings import check_settings, inherited_settings, read_now
from shoploom.domain.validation import Accepted, problem_faults, validate_request
from shoploom.domain.validation.reach import reach_faults
from shoploom.domain.validation.settings import refusal_faults
from shoploom.domain.validation.sizes import over_limit
from shoploom.domain.working_time import working_times
from shoploom.schemas.bulk import collector_paused
from shoploom.schemas.limits import Limits
from shoploom.schemas.parsing import parse
from shoploom.schemas.request import SolveRequest
from shoploom.schemas.reschedule import RescheduleRequest


@collector_paused()
def revise(
    parent: SolveRequest | Revision,
    parent_schedule: dict[str, Any] | None,
    data: Any,
    limits: Limits,
    *,
    at: datetime,
    parent_is_what_if: bool = False,
) -> Revision:
    """`at` is the present. A parent that is itself a revision needs no schedule yet.

    Raises InvalidInput.
    """
    request = parse(RescheduleRequest, data)
    base = parent if isinstance(parent, Revision) else Revision(problem=parent.problem, now=0)
    intake = Intake(base.problem, request.events, limits)
    settings = inherited_settings(parent, parent_schedule, request)
    check_settings(settings, limits, intake)
    now = read_now(request, base.now, at, intake)

    outages = apply_machine_events(base.problem.machines, intake, now)
    orders = apply_job_events(base.problem.jobs, base.cancelled, intake)
    plant = _edited_plant(base, outages, orders, limits, intake)
    intake.faults += refusal_faults(request.solver, plant.instance)
    reports = read_reports(plant, intake, now)
    intake.stop_if_faulty()

    ledger = _open_ledger(base, parent_schedule, plant, outages, now)
    changeovers = settle(ledger, reports, base.changeovers, intake)
    changeovers = _cancel(ledger, orders, changeovers)
    mending = mend(ledger, changeovers, intake.clock.duration(request.freeze), orders)
    for key, reason in mending.refused.items():
        pointer = orders.added.get(key[0], "/events")
        intake.refuse(pointer, f"{named(key)}: with the new job, its pin cannot hold: {reason}.")
    intake.stop_if_faulty()
    revision = _assembled(base, settings, request.stability, orders, mending)
    revision.what_if = request.what_if or request.promise
    if revision.what_if or parent_is_what_if:
        revision.webhook = request.webhook
    return revision


def accept_solve(data: Any, limits: Limits, *, at: datetime) -> Accepted:
    """Validates a request to solve. With `now` or `events`, what it accepts is a Revision."""
    return validate_request(data, limits)


def _assembled(
    base: Revision, settings: SolveRequest, stability: float, orders: Orders, mending: Mending
) -> Revision:
    ledger = mending.ledger
    released = {(pin.job, pin.operation): pin for pin in _released_pins(mending)}
    for key in released:
        ledger.plant.operation(key).pin = None
    frozen = mending.finish()
    problem = ledger.plant.problem
    return Revision(
        **{name: getattr(settings, name) for name in settings.model_fields_set - {"problem"}},
        problem=problem.model_copy(update={"jobs": without_pins(problem.jobs, released)}),
        format=1,
        now=ledger.now,
        freeze=mending.freeze,
        stability=stability,
        history=mending.history,
        lost=ledger.lost,
        previous=[slot for key, slot in mending.previous.items() if key in mending.shifted],
        shifted=list(mending.shifted.values()),
        frozen=sorted(frozen),
        changeovers=list(mending.changeovers.values()),
        cancelled=sorted(orders.cancelled & ledger.plant.job_index.keys()),
        released_pins=[*_still_news(base, ledger), *released.values()],
        unscheduled=[
            Stranded(*key, mending.stranded[key])
            for key in sorted(mending.stranded, key=ledger.plant.steps.__getitem__)
        ],
    )


def _edited_plant(
    base: Revision, outages: Outages, orders: Orders, limits: Limits, intake: Intake
) -> Plant:
    jobs = list(orders.jobs.values())
    problem = base.problem.model_copy(update={"machines": outages.machines, "jobs": jobs})
    if orders.added or orders.changed:
        count = sum(len(job.operations) for job in jobs)
        faults = [*over_limit("/events", "Too many operations", count, limits.operations)]
        faults = faults or list(orders.located(problem_faults(problem, limits)))
        intake.faults += faults
        if faults:
            intake.stop_if_faulty()
    plant = Plant(problem)
    if orders.added or orders.changed or outages.changed_from:
        intake.faults += orders.located(reach_faults(problem, plant.instance, limits))
    return plant


def _open_ledger(
    base: Revision, schedule: dict[str, Any] | None, plant: Plant, outages: Outages, now: int
) -> Ledger:
    """The past as it would be had the floor followed the parent's schedule."""
    rows = {row.key: row for row in base.history}
    planned = {row.key: row.slot for row in base.history}
    for slot in slots_of(schedule) if schedule else base.shifted:
        if planned.setdefault(slot.key, slot) is slot and slot.start < now:
            rows[slot.key] = Work(*slot)
    old_times = plant.times
    if outages.changed_from:
        old_instance = resolve(base.problem.model_copy(update={"jobs": []}))
        old_times = dict(zip(plant.times, working_times(old_instance), strict=True))
    return Ledger(plant, now, outages, old_times, planned, rows, list(base.lost))


def _cancel(ledger: Ledger, orders: Orders, changeovers: list[Changeover]) -> list[Changeover]:
    """Takes the unstarted work of cancelled jobs out of the plant, and stops its setups."""
    if not orders.cancelled:
        return changeovers
    reason, plant = "The job was cancelled.", ledger.plant
    for row in [row for row in ledger.rows.values() if row.owed and row.job in orders.cancelled]:
        ledger.lose(row, plant.times[row.machine].closes_at, reason)
    for setup in changeovers:
        if setup.slot.job in orders.cancelled:
            abandon(ledger, setup, reason)
    if any(key not in ledger.rows for key in plant.steps if key[0] in orders.cancelled) or any(
        orders.jobs[name].due is not None for name in orders.cancelled
    ):
        jobs = without_cancelled_work(orders, ledger.rows)
        ledger.plant = Plant(plant.problem.model_copy(update={"jobs": jobs}))
    return [setup for setup in changeovers if setup.slot.job not in orders.cancelled]


def _released_pins(mending: Mending) -> Iterator[ReleasedPin]:
    plant = mending.plant
    for key in plant.steps:
        if (pin := plant.operation(key).pin) is None:
            continue
        machine, row = plant.instance.machines[pin.machine].id, mending.ledger.rows.get(key)
        if row and (row.machine, row.start) != (machine, pin.start):
            reason = f"It began on machine '{row.machine}' at {plant.clock.describe(row.start)}."
        elif key in mending.released:
            reason = f"The pin cannot hold: {mending.released[key]}."
        elif key in mending.stranded and not row:
            reason = mending.stranded[key]
        else:
            continue
        yield ReleasedPin(*key, machine, pin.start, reason)


def _still_news(base: Revision, ledger: Ledger) -> Iterator[ReleasedPin]:
    """A caller may skip revisions, so a released pin is reported until its operation is done."""
    for pin in base.released_pins:
        key = pin.job, pin.operation
        if key in ledger.plant.steps and not (key in ledger.rows and ledger.rows[key].done):
            yield pin
