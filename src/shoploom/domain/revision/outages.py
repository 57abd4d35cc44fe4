"""Breakdowns and repairs become downtime in the problem."""

from collections import defaultdict
from dataclasses import dataclass, field

from shoploom.domain.clock import to_units
from shoploom.domain.revision.intake import Intake
from shoploom.domain.ticks import FOREVER
from shoploom.schemas.events import MachineDown, MachineUp
from shoploom.schemas.problem import Downtime, Machine


@dataclass
class Outage:
    start: int
    end: int
    interrupted: str | None = None
    pointer: str = ""
    """Empty for downtime that was known before this call."""
    written: Downtime | None = None
    """As the problem states it, while it is unchanged."""

    def resumes(self, pausable: bool) -> bool:
        if self.interrupted:
            return self.interrupted == "resume"
        return pausable and self.end < FOREVER

    def as_downtime(self) -> Downtime:
        if self.end == FOREVER:
            return self.written or Downtime(start=to_units(self.start))
        return self.written or Downtime(start=to_units(self.start), end=to_units(self.end))


@dataclass
class Outages:
    machines: list[Machine]
    """With their downtime brought up to date."""
    new: dict[str, list[Outage]] = field(default_factory=dict)
    """Each machine's breakdowns in this call, in order of start."""
    changed_from: dict[str, int] = field(default_factory=dict)
    """The first moment at which a machine's working time is not what it was."""


def apply_machine_events(machines: list[Machine], intake: Intake, now: int) -> Outages:
    timed = _timed_events({machine.id for machine in machines}, intake, now)
    result = Outages(list(machines))
    for index, machine in enumerate(machines):
        if machine.id not in timed:
            continue
        periods = [_read(period, intake) for period in machine.downtime]
        moments = _replay(machine.id, periods, timed[machine.id], intake)
        periods = [period for period in periods if period.start < period.end]
        downtime = [period.as_downtime() for period in _without_repeats(periods)]
        result.machines[index] = machine.model_copy(update={"downtime": downtime})
        result.new[machine.id] = [period for period in periods if period.pointer]
        if moments:
            result.changed_from[machine.id] = min(moments)
    return result


@dataclass(frozen=True)
class _Repair:
    start: int
    pointer: str


def _timed_events(known: set[str], intake: Intake, now: int) -> dict[str, list[Outage | _Repair]]:
    """Each machine's events, as they are listed."""
    timed: dict[str, list[Outage | _Repair]] = defaultdict(list)
    for index, event in enumerate(intake.events):
        at = f"/events/{index}"
        if not isinstance(event, MachineDown | MachineUp):
            continue
        if not intake.knows("machine", event.machine, known, f"{at}/machine"):
            continue
        owner = f"Machine '{event.machine}'"
        if isinstance(event, MachineUp):
            time = now if event.at is None else intake.time(event.at, f"{at}/at", owner)
            timed[event.machine] += [] if time is None else [_Repair(time, at)]
            continue
        start = now if event.start is None else intake.time(event.start, f"{at}/start", owner)
        end = FOREVER if event.end is None else intake.time(event.end, f"{at}/end", owner)
        if start is None or end is None:
            continue
        if end <= start:
            times = f"{event.end}, must be after its start, {intake.clock.describe(start)}"
            intake.refuse(f"{at}/end", f"{owner}: the end of its outage, {times}.")
        else:
            timed[event.machine].append(Outage(start, end, event.interrupted, at))
    return timed


def _read(period: Downtime, intake: Intake) -> Outage:
    end = FOREVER if period.end is None else intake.clock.time(period.end)
    return Outage(intake.clock.time(period.start), end, written=period)


def _replay(
    machine: str, periods: list[Outage], events: list[Outage | _Repair], intake: Intake
) -> list[int]:
    """Applies the events in order of time, and gives the moments at which they changed things."""
    moments, idle_repairs = [], []
    for event in sorted(events, key=lambda event: event.start):
        if isinstance(event, Outage):
            periods.append(event)
            moments.append(event.start)
            continue
        current = [period for period in periods if period.start <= event.start < period.end]
        for period in current:
            period.end, period.written = event.start, None
        if current:
            moments.append(event.start)
        elif all(period.start > event.start for period in periods):
            idle_repairs.append(event)
    # A repair of a working machine is harmless, unless it was meant to end a later breakdown.
    for repair in idle_repairs:
        listed_before = events[: events.index(repair)]
        for period in periods:
            if period in listed_before or (period.end == FOREVER and not period.pointer):
                up, down = (intake.clock.describe(each.start) for each in (repair, period))
                message = (
                    f"Machine '{machine}' cannot be up at {up}, before it goes down at {down}."
                )
                intake.refuse(repair.pointer, message)
                break
    return moments


def _without_repeats(periods: list[Outage]) -> list[Outage]:
    """A caller that repeats its report with every call must not make the problem grow."""
    kept = [period for period in periods if not period.pointer]
    for period in periods:
        is_covered = any(each.start <= period.start and period.end <= each.end for each in kept)
        if not is_covered:
            kept.append(period)
    return kept
