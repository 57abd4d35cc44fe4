"""The setups that are under way at `now`, by report or by the plan."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from shoploom.domain.model import Phase
from shoploom.domain.revision.past.assumed import Assumed
from shoploom.domain.revision.past.floor import Activity, Floor
from shoploom.domain.revision.past.holders import PastHolders
from shoploom.domain.revision.rows import Key, Row, clipped


class SetupUnderWay(NamedTuple):
    """A setup that is under way, for an operation that is not running."""

    row: Row
    """Up to `now`, which is its `start` and `end`."""
    length: int
    remaining: int
    is_reported: bool


def setups_under_way(
    floor: Floor,
    assumed: Assumed,
    staffing: PastHolders,
    plan: Mapping[Key, Row],
    known: Collection[Key],
) -> Iterator[SetupUnderWay]:
    now, index = floor.now, floor.index
    found = []
    for task in floor.tasks.values():
        if task.state == "setup" and task.setting_up:
            began, ready = task.setting_up
            hours = floor.hours.of(task.key, task.option, Phase.SETUP)
            left = hours.between(now, max(ready, now))
            found.append((task, task.option, began, hours.between(began, ready), left, True))
    for task, row in _next_by_plan(floor, assumed, known):
        option = index.option(row.key, row.machine, row.option)
        assert option is not None
        is_missing = not task.stints and assumed.hindrances.unfinished_before(row)
        if is_missing and not index.machine(row.machine).setup.anticipatory:
            continue
        arrival = 0 if task.stints else assumed.hindrances.arrival(row)
        began, length = assumed.hindrances.setup(row, option, arrival)
        hours = floor.hours.of(task.key, option, Phase.SETUP)
        if length and (worked := hours.between(min(began, now), now)):
            left = max(length - worked, 0)
            found.append((task, option, hours.next_working(began), length, left, False))
    for task, option, began, length, remaining, is_reported in found:
        machine = index.instance.machines[option.machine].id
        row, old = Row(*task.key, machine, began, now, now, option.stated), plan.get(task.key)
        if old and old.uses and (old.machine, old.setup_start) == (machine, began):
            uses = clipped(old.uses, began, now)
        else:
            uses = staffing.of_setup(row, option.demands)
        yield SetupUnderWay(row._replace(uses=uses), length, remaining, is_reported)


def _next_by_plan(
    floor: Floor, assumed: Assumed, known: Collection[Key]
) -> Iterator[tuple[Activity, Row]]:
    """On each free machine, the work that the plan has next: one operation, or an oven load."""
    if assumed.until < floor.now:
        return
    firsts: dict[str, int] = {}
    used = set(assumed.used)
    for row in sorted((rows[-1] for rows in assumed.rows.values() if rows), key=lambda r: r.start):
        task, lane = floor.tasks[row.key], floor.lanes[row.machine]
        is_imminent = row.start >= floor.now or lane.next is task or row.key in known
        is_next = firsts.get(row.machine, row.start) == row.start and (
            is_imminent or row.machine in firsts
        )
        is_open = task.state in ("waiting", "paused") and row not in used and row.end > row.start
        if is_open and is_next and not lane.tasks:
            firsts[row.machine] = row.start
            yield task, row
