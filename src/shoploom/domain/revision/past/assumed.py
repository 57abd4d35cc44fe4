"""Under `assumed` tracking, unreported work follows the plan: on time, or as soon as it can."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import partial

from shoploom.domain.arcs import Arc
from shoploom.domain.model import Option, Phase
from shoploom.domain.revision.past.accounts import Account, Kind
from shoploom.domain.revision.past.floor import Floor, Task, Turn
from shoploom.domain.revision.rows import Key, Row
from shoploom.domain.rules import transport_time
from shoploom.domain.ticks import FOREVER


class Assumed:
    def __init__(self, floor: Floor, until: int, known_paused: Collection[Key]) -> None:
        """Nothing is assumed after `until`. The plan itself says when `known_paused` go on."""
        self.floor, self.index, self.until = floor, floor.index, until
        self.known_paused = known_paused
        self.rows: dict[Key, list[Row]] = defaultdict(list)
        self.used: list[Row] = []
        """The rows that work has followed, with those for going on after being put aside."""
        self._holders: dict[int, list[tuple[Task, int]]] = defaultdict(list)
        floor.on_change = self._after_change

    def follow(self, rows: Iterable[Row], accounts: dict[Key, Account]) -> None:
        for row in sorted(rows, key=lambda row: (row.start, row.key)):
            if row.key not in self.index.steps or not self.index.option(row.key, row.machine):
                continue
            task, account = self.floor.task(row.key), accounts.get(row.key)
            if account and row.setup_start < account.not_started_at:
                continue
            if account and self._is_overruled(row, account):
                task.due = task.due or row  # It still tells when the setup began.
                continue
            self.rows[row.key].append(row)
            self.floor.at(row.start, Turn.ASSUMED, partial(self._come_due, task, row), row.start)

    def arrival(self, task: Task, row: Row) -> int | Task:
        """When late work before it lets it start, or the work that it still waits for."""
        arrival = 0
        for key, arc in self.index.predecessors(task.key):
            before = self.floor.tasks.get(key)
            if before is None or self._was_planned_later(before, row):
                continue
            if not before.stints or (before.state != "done" and arc.transfer_share == 1):
                return before
            arrival = max(arrival, self._arrival_from(before, arc, row.machine))
        job = self.index.job(row.job)
        for operation in job.operations if job.is_open else ():
            other = self.floor.tasks.get((job.id, operation.id))
            if other and other is not task and other.state == "running":
                return other
            if other and other.state == "done":
                arc = Arc(0, 0, 0, 0, operation.wait_after)
                arrival = max(arrival, self._arrival_from(other, arc, row.machine))
        return arrival

    def setup(self, row: Row, option: Option, arrival: int) -> tuple[int, int]:
        """When its setup can begin, and how long it takes."""
        lane, length = self.floor.lanes[row.machine], self.floor.setup_for(option)
        if not self.floor.is_exclusive(option):
            return row.start, 0
        if not lane.is_disturbed:
            length = min(length, row.start - row.setup_start)
        waits = not self.index.machine(row.machine).setup.anticipatory
        return max(row.setup_start, lane.free_at, arrival * waits), length

    def _is_overruled(self, row: Row, account: Account) -> bool:
        """A reported start takes the place of a planned one, unless a breakdown came between."""
        first = next((mark for mark in account.marks if mark.kind != Kind.SETUP), None)
        if first is None or row.start > first.time:
            return False
        if first.kind != Kind.BEGIN and first.machine == row.machine:
            return False
        return not self._breaks_down(row, first.time)

    def _is_void(self, task: Task, row: Row) -> bool:
        """Whether the work is further on than this row, or will be reported to do otherwise."""
        mark, is_there = task.marks[0] if task.marks else None, task.machine == row.machine
        if task.state == "done" or task.state == ("running" if is_there else "setup"):
            return True
        is_told = mark and (mark.kind == Kind.BEGIN or mark.machine != row.machine)
        return bool(mark and is_told and not self._breaks_down(row, mark.time))

    def _breaks_down(self, row: Row, until: int) -> bool:
        outages = self.floor.breakdowns.get(row.machine, ())
        return any(row.start < each.start <= min(row.end - 1, until) for each in outages)

    def _was_planned_later(self, before: Task, row: Row) -> bool:
        """The routing has changed since."""
        rows = self.rows.get(before.key)
        return bool(rows and rows[0].start > row.start and not before.is_reported)

    def _arrival_from(self, before: Task, arc: Arc, machine: str) -> int:
        plan, machines = before.followed, self.index.machines
        route = machines[before.machine], machines[machine]
        lag = arc.lag + transport_time(self.index.instance.transport, *route) * arc.is_transported
        if arc.transfer_share < 1:
            batch = int(before.option.work * arc.transfer_share)
            return 0 if plan and plan.start == before.start else before.start + batch + lag
        return 0 if plan and before.end <= plan.end else before.end + lag

    def _come_due(self, task: Task, row: Row) -> None:
        task.due = row
        self._try(task, row.start)

    def _try(self, task: Task, time: int) -> None:
        floor, row = self.floor, task.due
        if row is None or row not in self.rows[task.key] or time < row.start:
            return
        if self._is_void(task, row):
            task.due = None
            self._let_others_go(task, time)
            return
        is_resumed = bool(task.stints) and task.machine == row.machine
        option = task.option if is_resumed else self.index.option(task.key, row.machine, row.option)
        assert option is not None
        arrival = 0 if is_resumed else self.arrival(task, row)
        mate = self._mate(row, time) if not isinstance(arrival, Task) and arrival <= time else None
        blocker = arrival if isinstance(arrival, Task) else None
        if blocker := blocker or (None if mate else self._in_the_way(task, row, option)):
            self._let_others_go(task, time)
            blocker.waiting_for_it.append(task)
            return
        assert not isinstance(arrival, Task)
        start, setup_start = (
            (time, mate.setup_start)
            if mate
            else self._start(task, row, option, max(arrival, time), arrival)
        )
        if start == time < self.until:
            task.due, task.followed = None, row
            self.used.append(row)
            floor.run(task, option, start, setup_start)
            self._hold(task, option)
        elif start < FOREVER:
            if floor.is_exclusive(option):
                floor.lanes[row.machine].next = task
            if start > time:
                floor.at(start, Turn.ASSUMED, partial(self._try, task, start), row.start)

    def _start(
        self, task: Task, row: Row, option: Option, ready: int, arrival: int
    ) -> tuple[int, int | None]:
        since, length = self.setup(row, option, arrival)
        if task.setting_up:
            ready = max(ready, task.setting_up[1])
        elif option.work:
            ready = max(
                ready, self.floor.hours.of(task.key, option, Phase.SETUP).finish(since, length)
            )
        # On time, it did not know of the breakdowns that were to come.
        may_pause = ready == row.start or self.index.operation(task.key).pausable
        start, _ = self.floor.hours.of(task.key, option).earliest_run(ready, option.work, may_pause)
        return start, since if start == row.start or (since == row.setup_start and length) else None

    def _mate(self, row: Row, time: int) -> Task | None:
        """One that was planned in the same oven load, and has just begun."""
        for other in self.floor.lanes[row.machine].tasks:
            plan = other.followed or other.due
            is_loaded = other.state == "running" and time - other.start <= self.floor.skew
            if is_loaded and plan and (plan.machine, plan.start) == (row.machine, row.start):
                return other
        return None

    def _in_the_way(self, task: Task, row: Row, option: Option) -> Task | None:
        lane = self.floor.lanes[row.machine]
        for other in (*lane.tasks, lane.next) if self.floor.is_exclusive(option) else ():
            if other and other is not task:
                return other
        for member, amount in _named_needs(option):
            holders = self._holders[member] = [
                at for at in self._holders[member] if at[0].state == "running"
            ]
            late = [other for other, _ in holders if not self._is_on_time(other, row.start)]
            taken = amount + sum(held for _, held in holders)
            if late and taken > self.index.instance.resources[member].capacity:
                return late[0]
        return None

    def _is_on_time(self, task: Task, time: int) -> bool:
        return (
            task.followed is not None
            and task.followed.start == task.start
            and time < task.followed.end
        )

    def _hold(self, task: Task, option: Option) -> None:
        for member, amount in _named_needs(option):
            if (task, amount) not in self._holders[member]:
                self._holders[member].append((task, amount))

    def _let_others_go(self, task: Task, time: int) -> None:
        for lane in (
            self.floor.lanes.values() if task.waiting_for_it or task.state != "running" else ()
        ):
            if lane.next is task:
                lane.next = None
                self._wake(task, time)

    def _wake(self, task: Task, time: int) -> None:
        waiting, task.waiting_for_it = task.waiting_for_it, []
        for other in waiting:
            if other.state == "running":
                self._expect_end(other, time)
            if other.due:
                self.floor.at(time, Turn.ASSUMED, partial(self._try, other, time), other.due.start)

    def _after_change(self, task: Task, time: int) -> None:
        if time > self.until:
            return
        lane = self.floor.lanes.get(task.machine)
        if lane and lane.next is task and task.state == "running":
            lane.next = None
        if task.state == "running":
            self._hold(task, task.option)
            self._expect_end(task, time)
        elif task.state == "paused" and task.put_aside_for:
            self._after_being_put_aside(task, time)
        elif task.state == "setup" and task.setting_up:
            self._go_on(task, task.setting_up[1])
        elif task.due:
            self.floor.at(time, Turn.ASSUMED, partial(self._try, task, time), task.due.start)
        self._wake(task, time)

    def _after_being_put_aside(self, task: Task, time: int) -> None:
        if not task.left and self._may_end(task):
            task.put_aside_for = None
            self.floor.stop(task, time, "done")
        elif task.key not in self.known_paused:
            self._go_on(task, time)

    def _go_on(self, task: Task, time: int) -> None:
        """Where no plan has said when, it goes on as soon as it can."""
        if not any(row.start >= time for row in self.rows[task.key]):
            row = Row(*task.key, task.machine, time, time, time + task.left, task.option.stated)
            self.rows[task.key].append(row)
            self.floor.at(time, Turn.ASSUMED, partial(self._come_due, task, row), -1)

    def _may_end(self, task: Task) -> bool:
        return not task.is_overdue and all(mark.is_bound for mark in task.marks)

    def _expect_end(self, task: Task, time: int) -> None:
        end = max(task.hours.finish(task.as_of, task.left), task.expected_end, time)
        if end <= self.until:
            self.floor.at(end, Turn.LEAVE, partial(self._end, task, end))

    def _end(self, task: Task, time: int) -> None:
        end = max(task.hours.finish(task.as_of, task.left), task.expected_end)
        if task.state != "running" or end > time:
            return
        for key, arc in self.index.predecessors(task.key):
            before = self.floor.tasks.get(key)
            if arc.transfer_share < 1 and before and before.stints and before.state != "done":
                before.waiting_for_it.append(task)  # Its last pieces have not come yet.
                return
        if self._may_end(task):
            self.floor.stop(task, time, "done")


def _named_needs(option: Option) -> list[tuple[int, int]]:
    return [
        (demand.members[0], demand.amount)
        for demand in option.demands
        if len(demand.members) == 1 and demand.during & Phase.RUN
    ]
