"""Progress events are checked each by itself, and kept. How they fit together is settled later."""

from collections import defaultdict

from shoploom.domain.revision.call import clock_skew
from shoploom.domain.revision.events.draft import Draft
from shoploom.domain.revision.events.orders import can_run_on
from shoploom.domain.revision.facts import Report
from shoploom.domain.revision.rows import Key, named
from shoploom.schemas.events import OperationProgress
from shoploom.schemas.problem import Operation


def record_reports(draft: Draft, *, is_assumed: bool) -> None:
    events = list(draft.call.of_type(OperationProgress))
    if not events:
        return
    reader = _Reader(draft, is_assumed)
    reader.located |= {(each.job, each.operation) for _, each in events if each.machine}
    for at, event in events:
        if report := reader.read(event, at):
            reader.keep(report, at)
    draft.facts.reports = [report for reports in reader.known.values() for report in reports]


class _Reader:
    def __init__(self, draft: Draft, is_assumed: bool) -> None:
        self.draft, self.call, self.is_assumed = draft, draft.call, is_assumed
        self.skew = clock_skew(draft.call.clock)
        self.known: dict[Key, list[Report]] = defaultdict(list)
        for report in draft.facts.reports:
            self.known[report.key].append(report)
        self.located = {key for key, reports in self.known.items() if _name_a_machine(reports)}
        self.lost_at = {loss.key: loss.end for loss in draft.parent.lost}

    def read(self, event: OperationProgress, at: str) -> Report | None:
        call, key, faults = self.call, (event.job, event.operation), len(self.call.faults)
        if not self.draft.knows_operation(key, at) or not self._allows_machine(event, at):
            return None
        made, start, end = (
            call.time(getattr(event, name), f"{at}/{name}", named(key))
            for name in ("at", "start", "end")
        )
        if len(call.faults) > faults:
            return None
        newest = max([call.now, *(each.at for each in self.known.get(key, ()))])
        report = Report(
            *key,
            "not_started" if event.state == "planned" else event.state,
            newest if made is None else made,
            event.machine,
            start,
            end,
            None if event.remaining is None else call.clock.duration(event.remaining),
            event.done_quantity,
            self._planned_machine(key),
            "undated" if made is None else "dated",
        )
        if self._repeats_a_setup(report) or self._repeats_a_restart(event):
            return None
        report = self._without_our_own_plan(report)
        if trouble := self._trouble(report):
            call.refuse(f"{at}/{trouble[0]}".rstrip("/"), f"{named(key)}: {trouble[1]}.")
            return None
        moment = next(time for time in (report.start, report.end, report.at) if time is not None)
        if report.machine is None and moment > self.lost_at.get(key, moment):
            return report._replace(machine=report.planned_machine)  # It has begun again there.
        return report

    def keep(self, report: Report, at: str) -> None:
        known = self.known[report.key]
        told = [each for each in known if each.source != "inferred"]
        if any(self._is_repeat(report, each, is_last=each is told[-1]) for each in told):
            return
        if any(each.at > report.at and each.state != report.state for each in told):
            message = "a newer report is known, so this one does not change its state"
            self.call.warn(at, f"{named(report.key)}: {message}.")
        self.draft.reported_at[report.key] = at
        if report.state == "not_started":
            known[:] = [each for each in known if each.at > report.at]
        known[:] = [each for each in known if not _yields(each, report)]
        is_steady = (work := self.draft.history.get(report.key)) and not work.stints
        if is_steady and len(known) > 1 and all(_is_like(each, report) for each in known[-2:]):
            known.pop()  # A caller who sends every state with every call must not fill the store.
        known.append(report)

    def _is_repeat(self, report: Report, known: Report, *, is_last: bool) -> bool:
        if report.source == "dated":
            return _content(report) == _content(known) and report.at == known.at
        if _content(report) != _content(known):
            return False
        work = self.draft.history.get(report.key)
        stands = report.state == "done" or (work and work.state == report.state == "paused")
        return is_last and (report.at == known.at or bool(stands))

    def _operations(self, key: Key) -> list[Operation]:
        versions = map(self.draft.operations, self.draft.versions(key[0]))
        return [operations[key[1]] for operations in versions if key[1] in operations]

    def _allows_machine(self, event: OperationProgress, at: str) -> bool:
        key, machine, machines = (event.job, event.operation), event.machine, self.draft.machines
        if machine is None:
            return True
        if not self.call.knows("machine", machine, machines, f"{at}/machine"):
            return False
        center = machines[machine].work_center
        if any(can_run_on(operation, machine, center) for operation in self._operations(key)):
            return True
        message = f"{named(key)}: its routing does not allow machine '{machine}'."
        self.call.refuse(f"{at}/machine", message)
        return False

    def _planned_machine(self, key: Key) -> str | None:
        work = self.draft.history.get(key)
        if row := work.row if work else self.draft.plan.get(key):
            return row.machine
        machines = self.draft.machines.values()
        operation = self._operations(key)[0]
        able = [each.id for each in machines if can_run_on(operation, each.id, each.work_center)]
        return able[0] if len(able) == 1 else None

    def _repeats_a_setup(self, report: Report) -> bool:
        """Our rows say `running` as soon as the setup is under way."""
        row, now = self.draft.plan.get(report.key), self.call.now
        if report.state != "running" or row is None or report.key in self.draft.history:
            return False
        is_current = self.is_assumed or now == self.draft.parent.now
        return (
            is_current
            and row.setup_start <= self.draft.parent.now
            and report.key in self.draft.parent.setting_up
            and now <= row.start
            and report.machine in (None, row.machine)
            and report.start in (None, row.start)
            and report.end in (None, row.end)
            and (report.start is not None or now == self.draft.parent.now)
        )

    def _repeats_a_restart(self, event: OperationProgress) -> bool:
        """Our rows say `planned` of work that was given up, and that does not deny its loss."""
        draft, key = self.draft, (event.job, event.operation)
        is_shown = key in self.lost_at and key in draft.plan and key not in draft.history
        return (
            event.state == "planned"
            and is_shown
            and key not in draft.parent.setting_up
            and key not in draft.reported_at
            and (self.call.now == draft.parent.now or not self.is_assumed)
        )

    def _without_our_own_plan(self, report: Report) -> Report:
        """Times that only repeat what we planned say nothing of the floor."""
        row = self.draft.plan.get(report.key)
        if report.state == "not_started":
            is_ours = row is not None and report.start == row.start
            start = None if is_ours or (report.start or 0) >= self.call.now else report.start
            return Report(*report[:4], start=start, source=report.source)
        is_ours = row is not None and report.end == row.end and report.remaining is None
        if is_ours and self.call.now == self.draft.parent.now and report.key in self.draft.history:
            is_same = report.state == self.draft.history[report.key].state
            return report._replace(end=None) if is_same else report
        if report.state == "paused" and (report.end or 0) > self.call.now + self.skew:
            return report._replace(end=None)
        return report

    def _trouble(self, report: Report) -> tuple[str, str] | None:
        """The field that has no sensible reading, and why."""
        call, start, end = self.call, report.start, report.end
        at, latest = call.clock.describe, call.now + self.skew
        after_now = f"after `now`, {at(call.now)}"
        if report.state == "not_started":
            return None if start is None else ("start", "it has not started, so it has no `start`")
        if report.at > latest:
            return "at", f"the report cannot have been made at {at(report.at)}, {after_now}"
        if start is not None and start > latest:
            return "start", f"it cannot have started at {at(start)}, {after_now}"
        if start is not None and start < 0 and self.is_assumed and call.clock.origin is None:
            return "start", f"its start, {at(start)}, is before time 0"
        if start is not None and end is not None and end < start:
            return "end", f"its end, {at(end)}, is before its start, {at(start)}"
        if report.state == "done" and report.remaining:
            return "remaining", "it is done, so no work remains"
        if report.state == "done" and end is not None and end > latest:
            return "end", f"it cannot have ended at {at(end)}, {after_now}"
        # A calendar may work only a small part of the week.
        room = (call.furthest - call.now) // (100 if self.draft.calendars else 1)
        if (report.remaining or 0) > room:
            return "remaining", "the remaining work is too long for a plan to hold"
        if report.planned_machine is None and report.key not in self.located:
            return "", "it was not planned, so the report must name its `machine`"
        return None


def _name_a_machine(reports: list[Report]) -> bool:
    return any(report.machine or report.planned_machine for report in reports)


def _content(report: Report) -> tuple[object, ...]:
    return report.state, *report[4:9]


def _yields(known: Report, report: Report) -> bool:
    """What was inferred gives way to what is reported of that time."""
    is_contested = known.at > report.at or known.state == "done"
    says_nothing_new = known.state == report.state == "done" and report.end is None
    return known.source == "inferred" and is_contested and not says_nothing_new


def _is_like(known: Report, report: Report) -> bool:
    return (
        known.source == report.source == "undated"
        and known.state == report.state == "running"
        and (known.machine, known.start) == (report.machine, report.start)
        and known.tells_progress == report.tells_progress
    )
