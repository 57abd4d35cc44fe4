"""Plays the facts through in order of time, and writes down where that leaves the floor."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial

from shoploom.domain.revision.events.outages import Stoppage
from shoploom.domain.revision.facts import Facts
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.accounts import MarkKind, accounts
from shoploom.domain.revision.past.assumed import Assumed
from shoploom.domain.revision.past.floor import Activity, Floor, Stage
from shoploom.domain.revision.past.holders import PastHolders
from shoploom.domain.revision.past.hours import WorkingHours
from shoploom.domain.revision.past.reported import Reported
from shoploom.domain.revision.past.setups import SetupUnderWay, setups_under_way
from shoploom.domain.revision.rows import Key, Loss, Row, Work
from shoploom.schemas.problem import Problem


@dataclass
class History:
    works: dict[Key, Work]
    setups: dict[Key, SetupUnderWay]
    lost: list[Loss]
    followed: list[Row]
    """The rows of plans that are still facts: those that were not overtaken before they began."""
    notes: dict[tuple[Key, ...], list[str]]


@dataclass(frozen=True)
class Hindsight:
    """What the parent said. It names people and options where no fact does, and no state."""

    rows: Mapping[Key, Row]
    paused: Collection[Key]
    setting_up: Collection[Key]


def replay(
    problem: Problem,
    index: Index,
    facts: Facts,
    breakdowns: Mapping[str, list[Stoppage]],
    now: int,
    hindsight: Hindsight,
) -> History:
    floor = Floor(index, WorkingHours(index, _span(facts, now), facts.waits), breakdowns, now)
    told = accounts(facts, index, breakdowns, now)
    for key, account in told.items():
        task = floor.task(key)
        task.marks, task.is_reported = deque(account.marks), bool(account.marks)
    assumed = Assumed(floor, facts.assumed_until or -1, hindsight.paused)
    assumed.follow(facts.followed, told)
    options = {key: row.option for key, row in hindsight.rows.items()}
    reported = Reported(floor, _quantities(problem, index, facts), options)
    for key in sorted(told):
        reported.queue_next(floor.tasks[key])
    play_breakdowns(floor)
    earlier = [(name, *last) for name, last in facts.set_up_for.items()]
    earlier += [(loss.machine, loss.end, loss.family) for loss in facts.abandoned if loss.sets_up]
    for machine, end, family in earlier:
        if machine in floor.lanes:
            floor.at(end, Stage.LEAVE, partial(_leave_set_up, floor, machine, end, family))
    floor.play()

    staffing = PastHolders(index)
    works = {
        key: _work(task, floor, staffing, hindsight.rows.get(key))
        for key, task in sorted(floor.tasks.items(), key=lambda item: index.steps[item[0]])
        if task.stints
    }
    setups = {
        setup.row.key: setup
        for setup in setups_under_way(
            floor, assumed, staffing, hindsight.rows, hindsight.setting_up
        )
    }
    used, offered = set(assumed.used), {row for rows in assumed.rows.values() for row in rows}
    kept = [
        row for row in facts.followed if row in used or (row not in offered and row.key in works)
    ]
    lost = [
        loss
        for loss in facts.abandoned
        if not _was_not_lost(loss, works) and loss not in floor.lost
    ] + floor.lost
    return History(works, setups, lost, list(dict.fromkeys([*kept, *assumed.used])), floor.notes)


def _span(facts: Facts, now: int) -> tuple[int, int]:
    return facts.forgotten_until, max([now, *(report.end or 0 for report in facts.reports)]) + 1


def _quantities(problem: Problem, index: Index, facts: Facts) -> dict[Key, float]:
    return {
        report.key: facts.quantities.get(report.job, {}).get(report.operation)
        or problem.jobs[index.jobs[report.job]].quantity
        for report in facts.reports
        if report.done_quantity is not None and report.job in index.jobs
    }


def _leave_set_up(floor: Floor, machine: str, time: int, family: str | None) -> None:
    lane = floor.lanes[machine]
    if not lane.tasks:
        lane.family, lane.free_at = floor.index.family(family), max(lane.free_at, time)


def _was_not_lost(loss: Loss, works: Mapping[Key, Work]) -> bool:
    row = works[loss.key].row if loss.key in works else None
    return row is not None and row.machine == loss.machine and row.setup_start < loss.end


def _work(task: Activity, floor: Floor, staffing: PastHolders, known: Row | None) -> Work:
    floor.count_work(task, floor.now)
    row = Row(*task.key, task.machine, task.setup_start, task.start, task.end, task.option.stated)
    time = floor.index.times[task.machine]
    if len(task.stints) > 1 or task.hours is not time:
        parts = [
            part
            for stint in task.stints
            for part in task.hours.segments(*stint)
            if part[0] < part[1]
        ]
        if parts != time.segments(row.start, row.end):
            row = row._replace(segments=tuple(parts or task.stints))
    if floor.index.instance.resources:
        row = row._replace(uses=staffing.uses(task, row, known))
    stints = tuple(task.stints) if len(task.stints) > 1 else ()
    if task.state == "done":
        return Work(row, "done", 0, stints)
    row = row._replace(end=max(row.end, task.expected_end))
    return Work(row, "running" if task.state == "running" else "paused", task.left, stints)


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


def families_of(past: History, index: Index, facts: Facts) -> dict[str, str | None]:
    """What each machine is set up for: the family of the work that had it last."""
    changes = [(end, -end, machine, family) for machine, (end, family) in facts.set_up_for.items()]
    changes += [(at.end, 1, at.machine, at.family) for at in reversed(past.lost) if at.sets_up]
    for row, state, left, _ in past.works.values():
        if row.end > row.start or (state == "running" and left):
            family, is_left = index.left_set_up(row)
            changes += [(row.end, -row.start, row.machine, family)] * is_left
    changes.reverse()  # Of two at one moment, the one noted first counts.
    changes.sort(key=lambda change: change[:2])
    return {machine: family for _, _, machine, family in changes if machine in index.machines}
