"""Progress events, each checked by itself and merged with others on the same operation."""

from dataclasses import dataclass, replace
from typing import Any

from shoploom.domain.revision.intake import Intake
from shoploom.domain.revision.model import Key
from shoploom.domain.revision.plant import Plant, named
from shoploom.schemas.events import OperationProgress


@dataclass(frozen=True)
class Report:
    pointer: str
    state: str
    machine: str | None
    start: int | None
    end: int | None
    remaining: int | None


def read_reports(plant: Plant, intake: Intake, now: int) -> dict[Key, Report]:
    reports: dict[Key, Report] = {}
    for at, event in intake.of_type(OperationProgress):
        key = event.job, event.operation
        if not _names_are_known(event, at, plant, intake):
            continue
        report = Report(
            at,
            event.state,
            event.machine,
            intake.time(event.start, f"{at}/start", named(key)),
            intake.time(event.end, f"{at}/end", named(key)),
            None if event.remaining is None else intake.clock.duration(event.remaining),
        )
        merged = _merged(reports[key], report) if key in reports else report
        if merged is None:
            earlier = f"`{reports[key].state}` at {reports[key].pointer}"
            intake.refuse(at, f"{named(key)}: this report contradicts the one of {earlier}.")
        elif trouble := _trouble(merged, intake, now):
            intake.refuse(f"{at}/{trouble[0]}", f"{named(key)}: {trouble[1]}.")
        else:
            reports[key] = merged
    return reports


def _names_are_known(event: OperationProgress, at: str, plant: Plant, intake: Intake) -> bool:
    key = event.job, event.operation
    if not intake.knows("job", event.job, plant.job_index, f"{at}/job"):
        return False
    if key not in plant.steps:
        intake.refuse(f"{at}/operation", f"Job '{key[0]}' has no operation '{key[1]}'.")
        return False
    if event.machine is None:
        return True
    if not intake.knows("machine", event.machine, plant.machine_index, f"{at}/machine"):
        return False
    machine = plant.machine_index[event.machine]
    if all(option.machine != machine for option in plant.operation(key).options):
        message = f"{named(key)}: its routing does not allow machine '{event.machine}'."
        intake.refuse(f"{at}/machine", message)
        return False
    return True


def _merged(first: Report, second: Report) -> Report | None:
    """A caller that batches its messages may report a start and then an end. None: they clash."""
    has_ended = (first.state, second.state) == ("running", "done")
    if has_ended:
        first = replace(first, end=None, remaining=None)
    elif first.state != second.state:
        return None
    known: dict[str, Any] = {}
    for name in ("machine", "start", "end", "remaining"):
        values = {getattr(first, name), getattr(second, name)} - {None}
        if len(values) > 1:
            return None
        known[name] = values.pop() if values else None
    return replace(second, **known)


def _trouble(report: Report, intake: Intake, now: int) -> tuple[str, str] | None:
    """The field that cannot be so, and why."""
    at, start, end = intake.clock.describe, report.start, report.end
    for name in ("start", "end", "remaining"):
        value = getattr(report, name)
        if report.state == "not_started" and value is not None:
            return name, f"it has not started, so it has no `{name}`"
        if value is not None and value < 0:
            return name, f"its {name}, {at(value)}, is before time 0"
    if start is not None and start > now:
        return "start", f"it cannot have started at {at(start)}, after `now`, {at(now)}"
    if start is not None and end is not None and end < start:
        return "end", f"its end, {at(end)}, is before its start, {at(start)}"
    if report.state == "done" and report.remaining:
        return "remaining", "it is done, so no work remains"
    if report.state == "done" and end is not None and end > now:
        return "end", f"it cannot have ended at {at(end)}, after `now`, {at(now)}"
    if report.state == "running" and end is not None and end < now:
        return "end", f"it is running at `now`, {at(now)}, so it cannot have ended at {at(end)}"
    return None
