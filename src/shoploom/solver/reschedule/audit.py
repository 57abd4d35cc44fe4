"""The checker's opinion of a revised schedule: the past stands, and the rest obeys every rule.

Work that has begun is exempt from the rules, because it is what it is.
"""

from collections.abc import Iterator
from itertools import chain

from shoploom.checker.jobs import job_violations
from shoploom.checker.machines import machine_violations, resource_violations
from shoploom.checker.sheet import Entry, Sheet, changeover
from shoploom.domain.revision.model import Key, Revision, Slot
from shoploom.schemas.schedule import Violation
from shoploom.solver.contract import ScheduleDocument


def audit(revision: Revision, schedule: ScheduleDocument) -> Iterator[Violation]:
    sheet = Sheet(revision.problem, schedule["operations"])
    begun = {row.key for row in revision.history}
    setting_up = {setup.slot.key for setup in revision.changeovers}
    unscheduled = {stranded.key for stranded in revision.unscheduled}
    _follow_lost_work(sheet, revision, begun)
    for violation in sheet.unmatched:
        if violation.kind != "missing" or (violation.job, violation.operation) not in unscheduled:
            yield violation
    for violation in chain(
        machine_violations(sheet), job_violations(sheet), resource_violations(sheet)
    ):
        key = violation.job, violation.operation
        if key not in begun and not (key in setting_up and violation.kind == "setup"):
            yield violation
    yield from _displaced(sheet, revision)
    yield from _too_early(sheet, revision, begun, setting_up)


def _key(entry: Entry) -> Key:
    return entry.job.id, entry.id


def _follow_lost_work(sheet: Sheet, revision: Revision, begun: set[Key]) -> None:
    """A machine's first new setup starts from the family of what it last worked on."""
    last: dict[str, tuple[int, str | None]] = {}
    for name, entries in sheet.by_machine.items():
        for entry in entries:
            if _key(entry) in begun and entry.end >= last.get(name, (0,))[0]:
                last[name] = entry.end, entry.family
    for loss in revision.lost:
        if loss.sets_up and loss.end >= last.get(loss.machine, (0,))[0]:
            last[loss.machine] = loss.end, loss.family
    for name, (_, family) in last.items():
        entries = sheet.by_machine[name]
        entries.sort(key=lambda entry: _key(entry) not in begun)
        first = next((entry for entry in entries if _key(entry) not in begun), None)
        if first and (rule := first.machine.setup):
            listed = {(row.from_, row.to): row.duration for row in rule.between}
            first.setup = sheet.clock.duration(changeover(rule, listed, family, first.family))


def _displaced(sheet: Sheet, revision: Revision) -> Iterator[Violation]:
    frozen = set(revision.frozen)
    fixed = {row.key: row.slot for row in revision.history}
    fixed |= {slot.key: slot for slot in revision.shifted if slot.key in frozen}
    for entry in sheet.entries:
        slot = fixed.get(_key(entry))
        if slot and not _is_at(entry, slot, sheet.tolerance):
            yield entry.breaks("past", "it has begun or is frozen, but has left its place.")


def _is_at(entry: Entry, slot: Slot, tolerance: int) -> bool:
    errors = entry.setup_start - slot.setup_start, entry.start - slot.start, entry.end - slot.end
    return entry.machine.id == slot.machine and max(map(abs, errors)) <= tolerance


def _too_early(
    sheet: Sheet, revision: Revision, begun: set[Key], setting_up: set[Key]
) -> Iterator[Violation]:
    incomplete = {stranded.job for stranded in revision.unscheduled}
    for entry in sheet.entries:
        if _key(entry) in begun:
            continue
        begins = entry.start if _key(entry) in setting_up else entry.setup_start
        if sheet.is_before(begins, revision.now):
            yield entry.breaks("past", "it is planned to begin before `now`.")
        # The checker holds only a job's first row to its release, which may have changed since.
        if sheet.is_before(entry.start, sheet.clock.time(entry.job.release)):
            yield entry.breaks("release", "it starts before its release.")
        if not incomplete.isdisjoint(entry.job.after):
            yield entry.breaks("after", "it follows a job that cannot be finished.")
