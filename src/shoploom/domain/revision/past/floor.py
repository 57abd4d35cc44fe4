"""The floor as the past is played through, and the few things that can happen on it."""

import heapq
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import count
from typing import Literal

from shoploom.domain.calendar import Interval
from shoploom.domain.model import Option, family_after, sets_up
from shoploom.domain.revision.call import clock_skew
from shoploom.domain.revision.events.outages import Stoppage
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.past.accounts import Mark
from shoploom.domain.revision.past.hours import WorkingHours
from shoploom.domain.revision.rows import Key, Loss, Row
from shoploom.domain.working_time import WorkingTime

_NO_OPTION = Option(-1, 0, 0.0, -1)
_ALWAYS = WorkingTime()


class Stage(IntEnum):
    """The order of what happens at one moment."""

    LEAVE = 0
    BEGIN = 1
    SEEN = 2
    BREAKDOWN = 3
    ASSUMED = 4


@dataclass(eq=False, slots=True)
class Activity:
    """An operation of which something is reported or assumed."""

    key: Key
    marks: deque[Mark] = field(default_factory=deque)
    """What its account still has to tell."""
    is_reported: bool = False
    state: Literal["waiting", "setup", "running", "paused", "done"] = "waiting"
    machine: str = ""
    option: Option = _NO_OPTION
    hours: WorkingTime = _ALWAYS
    setup_start: int = 0
    start: int = 0
    stints: list[Interval] = field(default_factory=list)
    """When it had its machine. While it runs, the last one ends at `as_of`."""
    left: int = 0
    as_of: int = 0
    """Its processing is counted up to here."""
    setting_up: Interval | None = None
    """A reported setup, with its expected end."""
    expected_end: int = 0
    """As reported. It stands even where the calendar says that nobody works then."""
    is_overdue: bool = False
    """It is reported to be running at `now`, though its time has run."""
    has_joined: bool = False
    """Whether it came into an oven load that another began."""
    put_aside_for: "Activity | None" = None
    left_when_paused: int | None = None
    """Set while only an assumption says that it went on after a reported pause."""
    due: Row | None = None
    """The row of the plan that it is to follow as soon as it can."""
    followed: Row | None = None
    waiting_for_it: list["Activity"] = field(default_factory=list)

    @property
    def end(self) -> int:
        return self.stints[-1][1]


@dataclass(slots=True)
class Occupancy:
    family: int
    tasks: list[Activity] = field(default_factory=list)
    """Those that have the machine."""
    free_at: int = 0
    is_disturbed: bool = False
    """Whether its last work differed from the plan."""
    next: Activity | None = None
    """Assumed work that is about to begin."""


class Floor:
    def __init__(
        self, index: Index, hours: WorkingHours, breakdowns: Mapping[str, list[Stoppage]], now: int
    ) -> None:
        self.index, self.hours, self.breakdowns, self.now = index, hours, breakdowns, now
        self.skew = clock_skew(index.clock)
        self.tasks: dict[Key, Activity] = {}
        self.lanes = {machine.id: Occupancy(machine.family) for machine in index.instance.machines}
        self.lost: list[Loss] = []
        self.notes: dict[tuple[Key, ...], list[str]] = defaultdict(list)
        """What had to be settled, by the operations that it concerns."""
        self.on_change: Callable[[Activity, int], None] = lambda task, time: None
        self._agenda: list[tuple[int, int, int, int, Callable[[], None]]] = []
        self._serial = count()

    def task(self, key: Key) -> Activity:
        if key not in self.tasks:
            self.tasks[key] = Activity(key)
        return self.tasks[key]

    def at(self, time: int, turn: Stage, action: Callable[[], None], priority: int = 0) -> None:
        if time <= self.now:
            heapq.heappush(self._agenda, (time, turn, priority, next(self._serial), action))

    def play(self) -> None:
        while self._agenda:
            heapq.heappop(self._agenda)[-1]()

    def is_exclusive(self, option: Option) -> bool:
        return option.work > 0 and not self.index.instance.machines[option.machine].unlimited

    def setup_for(self, option: Option) -> int:
        machine = self.index.instance.machines[option.machine]
        family = self.lanes[machine.id].family
        return machine.setup.time(family, option.family) if option.work else 0

    def loaded_with(self, task: Activity) -> list[Activity]:
        """What went into the same oven at the same time."""
        others = (other for other in self.lanes[task.machine].tasks if other is not task)
        return [other for other in others if abs(other.start - task.start) <= self.skew]

    def count_work(self, task: Activity, time: int) -> None:
        if task.state == "running" and time > task.as_of:
            task.left = max(task.left - task.hours.between(task.as_of, time), 0)
            task.stints[-1], task.as_of = (task.stints[-1][0], time), time

    def run(
        self, task: Activity, option: Option, time: int, setup_start: int | None = None
    ) -> None:
        """Begins or resumes it. The caller has made room on the machine."""
        machine = self.index.instance.machines[option.machine].id
        lane = self.lanes[machine]
        if task.stints and task.machine != machine:
            self.lose(task, time, f"It began again on machine '{machine}'.")
        if task.state == "setup":
            if task.setting_up and task.machine == machine:
                setup_start = task.setting_up[0]
            self._leave(task, 0)
        if not task.stints:
            if setup_start is None:
                setup_start = self.index.times[machine].rewind(time, self.setup_for(option))
                setup_start = max(setup_start, lane.free_at, 0)
            task.machine, task.option, task.hours = machine, option, self.hours.of(task.key, option)
            task.setup_start, task.start, task.left = min(setup_start, time), time, option.work
        if not task.stints or task.end < time:
            task.stints.append((time, time))
        task.state, task.as_of, task.put_aside_for = "running", task.end, None
        task.setting_up = None
        if self.is_exclusive(option):
            self._join(task, lane, time)
        self.on_change(task, time)

    def stop(self, task: Activity, time: int, state: Literal["paused", "done"]) -> None:
        self.count_work(task, time)
        self._leave(task, task.end)
        task.state, task.expected_end = state, 0
        self.on_change(task, time)

    def lose(self, task: Activity, time: int, reason: str) -> None:
        """What it has done counts for nothing, and it waits to begin again."""
        self.count_work(task, time)
        parts = task.hours.segments(*task.stints[-1])
        end = parts[-1][1] if parts else task.stints[-1][0]
        for outage in self.breakdowns.get(task.machine, ()):
            if outage.start == end:
                reason = f"Machine '{task.machine}' went down at {self.index.clock.describe(end)}."
        if end > task.setup_start:
            family = self.index.family_name(task.option.family), sets_up(task.option.family)
            times = task.setup_start, task.start, end
            self.lost.append(Loss(*task.key, task.machine, *times, *family, reason))
        self._leave(task, end)
        self.forget(task, time)

    def forget(self, task: Activity, time: int) -> None:
        """It has not begun."""
        self._leave(task, 0)
        task.expected_end, task.is_overdue = 0, False
        task.left_when_paused = task.setting_up = None
        task.state, task.stints, task.followed, task.has_joined = "waiting", [], None, False
        self.on_change(task, time)

    def _join(self, task: Activity, lane: Occupancy, time: int) -> None:
        """What goes into an oven together stays for the longest of its times."""
        mates = [other for other in lane.tasks if abs(time - other.start) <= self.skew]
        for mate in mates:
            self.count_work(mate, time)
        longest = max([task.left, *(mate.left for mate in mates)])
        task.left, task.has_joined = longest, bool(lane.tasks)
        lane.tasks.append(task)
        lane.family = family_after(lane.family, task.option.family)
        for mate in mates:
            if mate.left < longest:
                mate.left = longest
                self.on_change(mate, time)

    def _leave(self, task: Activity, time: int) -> None:
        if (lane := self.lanes.get(task.machine)) and task in lane.tasks:
            lane.tasks.remove(task)
            lane.free_at = max(lane.free_at, time)
            lane.is_disturbed = task.followed is None or task.followed.end != time
