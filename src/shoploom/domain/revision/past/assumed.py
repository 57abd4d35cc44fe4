"""Under `assumed` tracking, unreported work follows the plan: on time, or as soon as it can."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial

from shoploom.domain.arcs import Arc
from shoploom.domain.model import Option, Phase
from shoploom.domain.revision.past.accounts import Account, MarkKind
from shoploom.domain.revision.past.floor import Activity, Floor, Stage
from shoploom.domain.revision.rows import Key, Row
from shoploom.domain.ticks import FOREVER


class Assumed:
    def __init__(self, floor: Floor, until: int, known_paused: Collection[Key]) -> None:
        """Nothing is assumed after `until`. The plan itself says when `known_paused` go on."""
        self.floor, self.index, self.until = floor, floor.index, until
        self.known_paused = known_paused
        self.rows: dict[Key, list[Row]] = defaultdict(list)
        self.used: list[Row] = []
        """The rows that work has followed, with those for going on after being put aside."""
        self.hindrances = Hindrances(floor)
        floor.on_change = self._after_change

    def follow(self, rows: Iterable[Row], accounts: Mapping[Key, Account]) -> None:
        for row in sorted(rows, key=lambda row: (row.start, row.end, row.key)):
            if row.key not in self.index.steps or not self.index.option(row.key, row.machine):
                continue
            task, account = self.floor.task(row.key), accounts.get(row.key, Account())
            if row.setup_start < account.not_started_at:
                continue
            self.hindrances.first_planned.setdefault(row.key, row.start)
            first = next((mark for mark in account.marks if mark.kind != MarkKind.SETUP), None)
            if (
                first
                and row.start <= first.time
                and self._yields_to(row, first.kind, first.machine, first.time)
            ):
                task.due = row  # It still tells when the setup began.
            else:
                self._queue(task, row, row.start)

    def _queue(self, task: Activity, row: Row, priority: int) -> None:
        def come_due() -> None:
            task.due = row
            self._try(task, row.start)

        self.rows[row.key].append(row)
        self.floor.at(row.start, Stage.ASSUMED, come_due, priority)

    def _yields_to(self, row: Row, kind: MarkKind, machine: str, time: int) -> bool:
        """A reported start takes the place of a planned one, unless a breakdown came between."""
        outages = self.floor.breakdowns.get(row.machine, ())
        is_broken_off = any(row.start < each.start <= min(row.end - 1, time) for each in outages)
        return (kind == MarkKind.BEGIN or machine != row.machine) and not is_broken_off

    def _is_void(self, task: Activity, row: Row) -> bool:
        """Whether the work is further on than this row, or will be reported to do otherwise."""
        if task.state in ("done", "running" if task.machine == row.machine else "setup"):
            return True
        mark = task.marks[0] if task.marks else None
        return mark is not None and self._yields_to(row, mark.kind, mark.machine, mark.time)

    def _try(self, task: Activity, time: int) -> None:
        floor, row, hindrances = self.floor, task.due, self.hindrances
        if row is None or row not in self.rows[task.key] or time < row.start:
            return
        if self._is_void(task, row):
            task.due = None
            self._step_back(task, row, time)
            return
        is_resumed = bool(task.stints) and task.machine == row.machine
        if is_resumed and not task.left and _may_end(task) and time < self.until:
            self.used.append(row)
            task.due = task.put_aside_for = None
            floor.stop(task, time, "done")
            return
        option = task.option if is_resumed else self.index.option(task.key, row.machine, row.option)
        assert option is not None
        arrival = 0 if is_resumed else hindrances.arrival(row)
        mate = self._mate(row, time) if arrival <= time else None
        blocker = None if is_resumed else hindrances.unfinished_before(row)
        if blocker := blocker or (None if mate else hindrances.in_the_way(task, row, option)):
            self._step_back(task, row, time)
            blocker.waiting_for_it.append(task)
            return
        start, setup_start = (
            (time, mate.setup_start) if mate else self._start(task, row, option, arrival, time)
        )
        if start == time < self.until:
            self.used.append(row)
            floor.run(task, option, start, setup_start)
            task.due, task.followed = None, row
        elif start < FOREVER:
            if floor.is_exclusive(option):
                floor.lanes[row.machine].next = task
            if start > time:
                floor.at(start, Stage.ASSUMED, partial(self._try, task, start), row.start)

    def _start(
        self, task: Activity, row: Row, option: Option, arrival: int, time: int
    ) -> tuple[int, int | None]:
        """With the start of its setup, where that is not simply right before."""
        hours, ready = self.floor.hours, max(arrival, time)
        since, length = self.hindrances.setup(row, option, arrival)
        if task.setting_up:
            ready = max(ready, task.setting_up[1])
        elif option.work:
            ready = max(ready, hours.of(task.key, option, Phase.SETUP).finish(since, length))
        # On time, it did not know of the breakdowns that were to come.
        may_pause = ready == row.start or self.index.operation(task.key).pausable
        start, _ = hours.of(task.key, option).earliest_run(ready, option.work, may_pause)
        return start, since if start == row.start else None

    def _mate(self, row: Row, time: int) -> Activity | None:
        """One that was planned in the same oven load, and has just begun."""
        for other in self.floor.lanes[row.machine].tasks:
            plan = other.followed or other.due
            is_loaded = other.state == "running" and time - other.start <= self.floor.skew
            if is_loaded and plan and (plan.machine, plan.start) == (row.machine, row.start):
                return other
        return None

    def _step_back(self, task: Activity, row: Row, time: int) -> None:
        if (lane := self.floor.lanes[row.machine]).next is task:
            lane.next = None
            self._wake_those_waiting(task, time)

    def _wake_those_waiting(self, task: Activity, time: int) -> None:
        waiting, task.waiting_for_it = task.waiting_for_it, []
        for other in waiting:
            if other.state == "running":
                self._expect_end(other, time)
            self._try_again(other, time)

    def _try_again(self, task: Activity, time: int) -> None:
        if task.due:
            self.floor.at(time, Stage.ASSUMED, partial(self._try, task, time), task.due.start)

    def _after_change(self, task: Activity, time: int) -> None:
        if time > self.until:
            return
        if task.state == "running":
            if task.due:
                self._step_back(task, task.due, time)
            self.hindrances.note_running(task)
            self._expect_end(task, time)
        elif task.state == "paused" and task.put_aside_for:
            if not task.left and _may_end(task):
                task.put_aside_for = None
                self.floor.stop(task, time, "done")
            elif task.key not in self.known_paused:
                self._go_on(task, time)
        elif task.state == "setup" and task.setting_up:
            self._go_on(task, task.setting_up[1])
        else:
            self._try_again(task, time)
        self._wake_those_waiting(task, time)

    def _go_on(self, task: Activity, time: int) -> None:
        """Where no plan has said when, it goes on as soon as it can."""
        if not any(row.start >= time for row in self.rows[task.key]):
            end = time + (task.left if task.stints else task.option.work)
            self._queue(task, Row(*task.key, task.machine, time, time, end, task.option.stated), -1)

    def _expect_end(self, task: Activity, time: int) -> None:
        if (end := max(_runs_until(task), time)) <= self.until:
            self.floor.at(end, Stage.LEAVE, partial(self._end, task, end))

    def _end(self, task: Activity, time: int) -> None:
        if task.state != "running" or _runs_until(task) > time or not _may_end(task):
            return
        for key, arc in self.index.predecessors(task.key):
            before = self.floor.tasks.get(key)
            if arc.transfer_share < 1 and before and before.stints and before.state != "done":
                before.waiting_for_it.append(task)  # Its last pieces have not come yet.
                return
        self.floor.stop(task, time, "done")


def _runs_until(task: Activity) -> int:
    return max(task.hours.finish(task.as_of, task.left), task.expected_end)


def _may_end(task: Activity) -> bool:
    return not task.is_overdue and all(mark.is_bound for mark in task.marks)


class Hindrances:
    def __init__(self, floor: Floor) -> None:
        self.floor, self.index = floor, floor.index
        self.first_planned: dict[Key, int] = {}
        self._holders: dict[int, dict[Activity, int]] = defaultdict(dict)

    def unfinished_before(self, row: Row) -> Activity | None:
        """Work of its routing that it still waits for."""
        for before, arc in self._sources(row):
            if not before.stints or (before.state != "done" and arc.transfer_share == 1):
                return before
        return None

    def arrival(self, row: Row) -> int:
        """When late work before it lets it start."""
        sources = (at for at in self._sources(row) if at[0].stints)
        return max((self._arrival_from(*at, row.machine) for at in sources), default=0)

    def setup(self, row: Row, option: Option, arrival: int) -> tuple[int, int]:
        """When its setup can begin, and how long it takes."""
        if not self.floor.is_exclusive(option):
            return row.start, 0
        lane, length = self.floor.lanes[row.machine], self.floor.setup_for(option)
        if not lane.is_disturbed:
            length = min(length, row.start - row.setup_start)
        is_early = self.index.machine(row.machine).setup.anticipatory
        return max(row.setup_start, lane.free_at, 0 if is_early else arrival), length

    def in_the_way(self, task: Activity, row: Row, option: Option) -> Activity | None:
        """Work that has its machine, or is late with a resource that it needs."""
        lane = self.floor.lanes[row.machine]
        for other in (*lane.tasks, lane.next) if self.floor.is_exclusive(option) else ():
            if other and other is not task:
                return other
        for member, amount in _named_needs(option):
            holders = {
                at: held for at, held in self._holders[member].items() if at.state == "running"
            }
            self._holders[member] = holders
            if amount + sum(holders.values()) > self.index.instance.resources[member].capacity:
                return next((other for other in holders if _is_late(other, row.start)), None)
        return None

    def note_running(self, task: Activity) -> None:
        for member, amount in _named_needs(task.option):
            self._holders[member][task] = amount

    def _sources(self, row: Row) -> Iterator[tuple[Activity, Arc]]:
        for key, arc in self.index.predecessors(row.key):
            before = self.floor.tasks.get(key)
            # One that was planned later has only come before it by a change of the routing.
            if before and self.first_planned.get(key, 0) <= row.start:
                yield before, arc
        job = self.index.job(row.job)
        for operation in job.operations if job.is_open else ():
            other = self.floor.tasks.get((job.id, operation.id))
            if other and other.key != row.key and other.state in ("running", "done"):
                yield other, Arc(0, 0, 0, 0, operation.wait_after)

    def _arrival_from(self, before: Activity, arc: Arc, machine: str) -> int:
        plan, machines = before.followed, self.index.machines
        route = machines[before.machine], machines[machine]
        lag = arc.lag + self.index.instance.transport.time(*route) * arc.is_transported
        if arc.transfer_share < 1:
            batch = int(before.option.work * arc.transfer_share)
            return 0 if plan and plan.start == before.start else before.start + batch + lag
        return 0 if plan and before.end <= plan.end else before.end + lag


def _is_late(task: Activity, time: int) -> bool:
    plan = task.followed
    return plan is None or plan.start != task.start or plan.end <= time


def _named_needs(option: Option) -> list[tuple[int, int]]:
    return [
        (demand.members[0], demand.amount)
        for demand in option.demands
        if len(demand.members) == 1 and demand.during & Phase.RUN
    ]
