"""Breakdowns that scrap the work on their machine. Any other only stops its hours."""

from functools import partial

from shoploom.domain.revision.events.outages import Stoppage
from shoploom.domain.revision.past.accounts import MarkKind
from shoploom.domain.revision.past.floor import Activity, Floor, Stage


def play_breakdowns(floor: Floor) -> None:
    """One that is said to start just after `now` has started: clocks differ."""
    for machine, outages in floor.breakdowns.items():
        for outage in outages:
            if outage.start <= floor.now + floor.skew:
                time = min(outage.start, floor.now)
                floor.at(time, Stage.BREAKDOWN, partial(_break_down, floor, machine, outage, time))


def _break_down(floor: Floor, machine: str, outage: Stoppage, time: int) -> None:
    is_unlimited = floor.index.machine(machine).unlimited
    for task in list(floor.tasks.values() if is_unlimited else floor.lanes[machine].tasks):
        if (task.state, task.machine) != ("running", machine) or _outlasts(task, outage):
            continue
        floor.count_work(task, time)
        ends_first = time < outage.start and task.left <= outage.start - time
        if outage.restarts(floor.index.operation(task.key).pausable) and not ends_first:
            when = floor.index.clock.describe(outage.start)
            floor.lose(task, time, f"Machine '{machine}' went down at {when}.")


def _outlasts(task: Activity, outage: Stoppage) -> bool:
    """By its own next report: it ended before any restart, or has kept its first start."""
    if not task.marks or (mark := task.marks[0]).machine != task.machine:
        return False
    if mark.kind == MarkKind.END and mark.time <= outage.end:
        return True
    start = mark.report.start if mark.kind > MarkKind.BEGIN else None
    return start is not None and start <= outage.start and mark.time >= outage.end
