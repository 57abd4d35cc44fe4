"""The order in which a call's events are applied to the past."""

from collections.abc import Iterator

from shoploom.domain.revision.intake import Intake
from shoploom.domain.revision.model import Changeover, Key, Slot
from shoploom.domain.revision.past.actuals import enter_reports
from shoploom.domain.revision.past.assumptions import Assumptions
from shoploom.domain.revision.past.ledger import Ledger
from shoploom.domain.revision.past.reconciling import Reconciler, confirm_predecessors
from shoploom.domain.revision.past.reports import Report
from shoploom.domain.ticks import FOREVER


def settle(
    ledger: Ledger, reports: dict[Key, Report], known_setups: list[Changeover], intake: Intake
) -> list[Changeover]:
    """Brings the ledger up to `now`, and gives the setups that are then under way."""
    if reports:
        enter_reports(ledger, reports, intake)
        intake.stop_if_faulty()
        confirm_predecessors(ledger, reports, intake)
        intake.stop_if_faulty()
    _interrupt_reported_work(ledger, reports)
    if ledger.changed or reports:
        Reconciler(ledger, reports, intake).run()
        intake.stop_if_faulty()
    assumptions = Assumptions(ledger)
    assumptions.settle()
    for key, row in ledger.rows.items():
        is_running = key in reports and reports[key].state == "running"
        if row.done != (row.end <= ledger.now and not is_running):
            ledger.rows[key] = row._replace(done=not row.done)
    ready_at = {setup.slot.key: setup.ready_at for setup in known_setups}
    return [
        setup
        for slot in _setups_begun(ledger, assumptions, reports)
        if (setup := _after_outages(ledger, slot, ready_at.get(slot.key, slot.start)))
    ]


def _interrupt_reported_work(ledger: Ledger, reports: dict[Key, Report]) -> None:
    for key, row in list(ledger.rows.items()):
        if not row.reported or row.done or row.machine not in ledger.outages.changed_from:
            continue
        # What is running by this call's own word has outlasted the breakdowns that are over.
        row, since = (row, ledger.now) if key in reports else (ledger.retimed(row), row.start)
        if ledger.survives(row, since):
            ledger.put(row)


def _setups_begun(
    ledger: Ledger, assumptions: Assumptions, reports: dict[Key, Report]
) -> Iterator[Slot]:
    """On each machine at most one: that of the first planned row after the work that has begun."""
    seen: set[str] = set()
    slots = [slot for slot in ledger.planned.values() if slot.setup_start < ledger.now]
    for slot in sorted(slots, key=lambda slot: slot.start):
        last = assumptions.last.get(slot.machine)
        is_next = slot.end > slot.start and (last is None or last.end <= slot.setup_start)
        if slot.key in ledger.rows or not is_next or slot.machine in seen:
            continue
        seen.add(slot.machine)
        if slot.setup_start == slot.start or slot.key in reports or slot.key in ledger.restarted:
            continue
        was_held_up = ledger.outages_within(slot.machine, slot.setup_start, slot.start + 1)
        needs_job = not ledger.plant.machine(slot.machine).setup.anticipatory
        if (
            (slot.start >= ledger.now or was_held_up)
            and assumptions.could_set_up(slot, ledger.now)
            and (not needs_job or assumptions.had_arrived(slot))
        ):
            yield slot


def _after_outages(ledger: Ledger, slot: Slot, ready_at: int) -> Changeover | None:
    machine = slot.machine
    if ledger.outages_within(machine, slot.setup_start, slot.setup_start + 1):
        return None
    since = max(slot.setup_start, ledger.outages.changed_from.get(machine, FOREVER))
    if since < ready_at:
        work = ledger.old_times[machine].between(since, ready_at)
        ready_at = ledger.plant.times[machine].finish(since, work)
    for outage in ledger.outages_within(machine, slot.setup_start, ready_at):
        if not outage.resumes(pausable=True) or ready_at == FOREVER:
            reason = (
                f"Machine '{machine}' went down at {ledger.plant.clock.describe(outage.start)}."
            )
            ledger.record_loss(slot, min(outage.start, ledger.now), reason, sets_up=False)
            return None
    return Changeover(slot, ready_at)
