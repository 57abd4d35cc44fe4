"""Plays the facts through in order of time, and writes down where that leaves the floor."""

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from shoploom.domain.model import Phase
from shoploom.domain.revision.events.outages import Outage
from shoploom.domain.revision.facts import Facts
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.accounts import accounts
from shoploom.domain.revision.past.assumed import Assumed
from shoploom.domain.revision.past.floor import Floor, Task, Turn
from shoploom.domain.revision.past.hours import Hours
from shoploom.domain.revision.past.reported import Reported
from shoploom.domain.revision.past.staffing import Staffing
from shoploom.domain.revision.rows import Key, Loss, Row, Work, clipped
from shoploom.schemas.problem import Problem


class Setup(NamedTuple):
    """A setup that is under way, for an operation that is not running."""

    row: Row
    """Up to `now`, which is its `start` and `end`."""
    length: int
    remaining: int
    is_reported: bool


@dataclass
class Past:
    works: dict[Key, Work]
    setups: dict[Key, Setup]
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
    breakdowns: Mapping[str, list[Outage]],
    now: int,
    hindsight: Hindsight,
) -> Past:
    floor = Floor(index, Hours(index, _span(facts, now), facts.waits), breakdowns, now)
    told = accounts(facts.reports, index, breakdowns, now)
    for key, account in told.items():
        task = floor.task(key)
        task.marks, task.is_reported = deque(account.marks), bool(account.marks)
    assumed = Assumed(floor, facts.assumed_until or -1, hindsight.paused)
    assumed.follow(facts.followed, told)
    options = {key: row.option for key, row in hindsight.rows.items()}
    Reported(floor, _quantities(problem, index, facts), options)
    earlier = [(name, *last) for name, last in facts.set_up_for.items()]
    earlier += [(loss.machine, loss.end, loss.family) for loss in facts.abandoned if loss.sets_up]
    for machine, end, family in earlier:
        if machine in floor.lanes:
            floor.at(end, Turn.LEAVE, partial(_leave_set_up, floor, machine, end, family))
    floor.play()

    staffing = Staffing(index)
    works = {
        key: _work(task, floor, staffing, hindsight.rows.get(key))
        for key, task in sorted(floor.tasks.items(), key=lambda item: index.steps[item[0]])
        if task.stints
    }
    setups = {setup.row.key: setup for setup in _setups(floor, assumed, staffing, hindsight)}
    used, offered = set(assumed.used), {row for rows in assumed.rows.values() for row in rows}
    kept = [
        row for row in facts.followed if row in used or (row not in offered and row.key in works)
    ]
    lost = [loss for loss in facts.abandoned if not _was_not_lost(loss, works)] + floor.lost
    return Past(works, setups, lost, list(dict.fromkeys([*kept, *assumed.used])), floor.notes)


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


def _work(task: Task, floor: Floor, staffing: Staffing, known: Row | None) -> Work:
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


def _setups(
    floor: Floor, assumed: Assumed, staffing: Staffing, hindsight: Hindsight
) -> Iterator[Setup]:
    now, index = floor.now, floor.index
    found = []
    for task in floor.tasks.values():
        if task.state == "setup" and task.setting_up:
            began, ready = task.setting_up
            hours = floor.hours.of(task.key, task.option, Phase.SETUP)
            left = hours.between(now, max(ready, now))
            found.append((task, task.option, began, hours.between(began, ready), left, True))
    for task, row in _next_by_plan(floor, assumed, hindsight):
        option = index.option(row.key, row.machine, row.option)
        assert option is not None
        arrival = 0 if task.stints else assumed.arrival(task, row)
        if isinstance(arrival, Task) and not index.machine(row.machine).setup.anticipatory:
            continue
        began, length = assumed.setup(row, option, 0 if isinstance(arrival, Task) else arrival)
        hours = floor.hours.of(task.key, option, Phase.SETUP)
        if length and (worked := hours.between(min(began, now), now)):
            left = max(length - worked, 0)
            found.append((task, option, hours.next_working(began), length, left, False))
    for task, option, began, length, remaining, is_reported in found:
        machine = index.instance.machines[option.machine].id
        row, plan = (
            Row(*task.key, machine, began, now, now, option.stated),
            hindsight.rows.get(task.key),
        )
        if plan and plan.uses and (plan.machine, plan.setup_start) == (machine, began):
            uses = clipped(plan.uses, began, now)
        else:
            uses = staffing.of_setup(row, option.demands)
        yield Setup(row._replace(uses=uses), length, remaining, is_reported)


def _next_by_plan(
    floor: Floor, assumed: Assumed, hindsight: Hindsight
) -> Iterator[tuple[Task, Row]]:
    """On each free machine, the work that the plan has next: one operation, or an oven load."""
    if assumed.until < floor.now:
        return
    firsts: dict[str, int] = {}
    used = set(assumed.used)
    for row in sorted((rows[-1] for rows in assumed.rows.values() if rows), key=lambda r: r.start):
        task, lane = floor.tasks[row.key], floor.lanes[row.machine]
        is_imminent = row.start >= floor.now or lane.next is task or row.key in hindsight.setting_up
        is_next = firsts.get(row.machine, row.start) == row.start and (
            is_imminent or row.machine in firsts
        )
        is_open = task.state in ("waiting", "paused") and row not in used and row.end > row.start
        if is_open and is_next and not lane.tasks:
            firsts[row.machine] = row.start
            yield task, row
