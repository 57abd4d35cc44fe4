"""Plays what was reported. A report is never overruled: whatever is in its way gives way."""

from collections.abc import Mapping
from functools import partial

from shoploom.domain.model import Option, Phase
from shoploom.domain.revision.events.outages import Outage
from shoploom.domain.revision.facts import Report
from shoploom.domain.revision.past.accounts import Kind, Mark
from shoploom.domain.revision.past.floor import Floor, Task, Turn
from shoploom.domain.revision.rows import Key, named
from shoploom.domain.working_time import WorkingTime

_TURNS = {Kind.SETUP: Turn.BEGIN, Kind.BEGIN: Turn.BEGIN, Kind.SEEN: Turn.SEEN}


class Reported:
    def __init__(
        self, floor: Floor, quantities: Mapping[Key, float], stated: Mapping[Key, int]
    ) -> None:
        """`stated` has the options that a plan chose, which reports do not name."""
        self.floor, self.index = floor, floor.index
        self.quantities, self.stated = quantities, stated
        for task in sorted(floor.tasks.values(), key=lambda task: task.key):
            self._queue_next(task)
        for machine, outages in floor.breakdowns.items():
            for outage in outages:
                floor.at(outage.start, Turn.BREAKDOWN, partial(self._break_down, machine, outage))

    def _queue_next(self, task: Task) -> None:
        if task.marks:
            # Of two that are seen on one machine at one moment, the later to begin has it.
            mark = task.marks[0]
            began = task.stints[-1][0] if task.stints else mark.time
            self.floor.at(
                mark.time, _TURNS.get(mark.kind, Turn.LEAVE), partial(self._play, task), began
            )

    def _play(self, task: Task) -> None:
        mark = task.marks.popleft()
        is_same = task.stints and task.machine == mark.machine
        option = (
            task.option
            if is_same
            else self.index.option(task.key, mark.machine, self.stated.get(task.key))
        )
        assert option is not None
        play = (self._set_up, self._begin, self._see, self._pause, self._end)[mark.kind]
        if task.state != "done":
            play(task, mark, option)
        self._queue_next(task)
        self.floor.on_change(task, mark.time)

    def _set_up(self, task: Task, mark: Mark, option: Option) -> None:
        floor, report = self.floor, mark.report
        if task.state == "running":
            floor.stop(task, mark.time, "paused")
        if task.machine != mark.machine and task.stints:
            floor.lose(task, mark.time, f"It was set up again on machine '{mark.machine}'.")
        began = task.setting_up[0] if task.setting_up and report.start is None else mark.time
        if task.state != "setup" or task.machine != mark.machine:
            if task.state == "setup":
                floor.forget(task, mark.time)
            self._make_room(task, option, mark.time)
            floor.lanes[mark.machine].tasks += [task] if floor.is_exclusive(option) else []
        hours, at = floor.hours.of(task.key, option, Phase.SETUP), min(report.at, floor.now)
        if report.remaining is not None:
            ready = hours.finish(at, report.remaining)
        else:
            ready = (
                hours.finish(began, floor.setup_for(option)) if report.end is None else report.end
            )
        task.state, task.machine, task.option = "setup", mark.machine, option
        task.setting_up = began, max(ready, at)

    def _begin(self, task: Task, mark: Mark, option: Option) -> None:
        if task.state == "running" and task.machine == mark.machine:
            return
        is_instant = bool(task.marks) and task.marks[0][:2] == (mark.time, Kind.END)
        if not is_instant:
            self._make_room(task, option, mark.time)
        plan = task.due if task.due and (task.due.machine, task.due.start) == mark[2::-2] else None
        free_at = self.floor.lanes[mark.machine].free_at
        self.floor.run(task, option, mark.time, plan and max(plan.setup_start, free_at))
        if (start := mark.report.start or 0) < 0:
            if task.hours.always_works:
                task.left = max(task.left + start, 0)
            self._note(f"{named(task.key)} began before time 0, and is shown from there.", task)

    def _see(self, task: Task, mark: Mark, option: Option) -> None:
        floor, report = self.floor, mark.report
        told = self._told_left(report, option, mark.time)
        if task.state != "running" or task.machine != mark.machine:
            if self._is_stale(task, mark):
                return
            self._take_up(task, option, mark.time, told)
        floor.count_work(task, mark.time)
        task.left_when_paused = None
        for each in self._load(task) if told is not None else ():
            floor.count_work(each, mark.time)
            each.left = told or 0
            each.expected_end = (report.end or 0) * (report.remaining is None)
            floor.on_change(each, mark.time)
        grace = floor.skew if report.source == "dated" else 0
        task.is_overdue = not task.left and mark.time >= floor.now - grace

    def _pause(self, task: Task, mark: Mark, option: Option) -> None:
        told = self._told_left(mark.report, option, mark.time)
        if task.state == "running" and task.left_when_paused is not None and len(task.stints) > 1:
            # It has not gone on as the plan assumed.
            task.stints.pop()
            task.left, task.as_of = task.left_when_paused, mark.time
        elif not task.stints:
            self._take_up(task, option, mark.time, told, is_over=True)
        self.floor.stop(task, mark.time, "paused")
        task.left = task.left_when_paused = task.left if told is None else told
        task.put_aside_for = task.due = task.setting_up = None

    def _end(self, task: Task, mark: Mark, option: Option) -> None:
        floor, time, other = self.floor, mark.time, task.put_aside_for
        lane = floor.lanes[mark.machine]
        if task.state == "paused" and task.machine == mark.machine:
            is_brief = other and task.start < task.end and time - task.end <= floor.skew
            if not is_brief and not (mark.is_bound and (lane.tasks or not task.left)):
                since = task.hours.rewind(time, task.left) if task.left and not lane.tasks else 0
                floor.run(task, option, min(max(since, lane.free_at, task.end), time))
            if other:
                floor.notes.pop((task.key, other.key), None)
            if other and not mark.is_bound and (is_brief or len(task.stints) == 1):
                times = (
                    self.index.clock.describe(each)
                    for each in (time, other.stints[-1][0] if other.stints else task.end)
                )
                outcome = "It is taken to have ended then" if is_brief else "Both stand as reported"
                text = "{} ended at {}, but {} had its machine from {}. {}."
                self._note(
                    text.format(
                        named(task.key), next(times), named(other.key), next(times), outcome
                    ),
                    task,
                    other,
                )
        elif task.state != "running" or task.machine != mark.machine:
            if mark.is_bound and (
                begun := [each for each in lane.tasks if each.is_reported and each.stints]
            ):
                time = begun[0].stints[-1][0]
            self._take_up(task, option, time, 0, is_over=True)
        floor.stop(task, time, "done")

    def _take_up(
        self, task: Task, option: Option, time: int, left: int | None, *, is_over: bool = False
    ) -> None:
        """No report says when it began, so it is taken to have worked up to `time` without a gap."""
        floor, start = self.floor, time
        machine = self.index.instance.machines[option.machine].id
        is_resumed = bool(task.stints) and task.machine == machine
        worked = 0 if left is None else (task.left if is_resumed else option.work) - left
        rivals = self._rivals(task, option, time)
        if worked > 0 and not any(rival.is_reported for rival in rivals):
            lane = floor.lanes[machine]
            limits = [rival.as_of for rival in rivals] + [lane.free_at * floor.is_exclusive(option)]
            limits += [task.end] if task.stints else []
            limits += [task.setting_up[0]] if task.setting_up else []
            for key, arc in self.index.predecessors(task.key):
                if (before := floor.tasks.get(key)) and before.stints:
                    limits.append(before.end if arc.transfer_share == 1 else before.start)
            start = min(max(floor.hours.of(task.key, option).rewind(time, worked), *limits), time)
        if start < time or not is_over:
            self._make_room(task, option, start)
        floor.run(task, option, start)

    def _rivals(self, task: Task, option: Option, time: int) -> list[Task]:
        """Those that cannot stay on the machine with it."""
        machine = self.index.instance.machines[option.machine]
        others = [other for other in self.floor.lanes[machine.id].tasks if other is not task]
        if not self.floor.is_exclusive(option):
            return []
        if machine.batch_capacity and others:
            size = sum(self.index.operation(each.key).size for each in (task, *others))
            fits = size <= machine.batch_capacity and others[0].option.family == option.family
            if fits or all(
                each.is_reported and time - each.start <= self.floor.skew for each in others
            ):
                return []
        return others

    def _make_room(self, task: Task, option: Option, time: int) -> None:
        floor = self.floor
        for other in self._rivals(task, option, time):
            if other.state == "setup":
                other.setting_up = None
                floor.stop(other, time, "paused") if other.stints else floor.forget(other, time)
                continue
            floor.count_work(other, time)
            worked = other.option.work - other.left
            if (
                not other.is_reported
                and len(other.stints) == 1
                and worked <= min(floor.skew, other.left)
            ):
                other.due = other.followed  # The plan was wrong about which came first.
                floor.forget(other, time)
                continue
            other.put_aside_for = task
            floor.stop(other, time, "paused")
            if other.state == "paused":
                at, left = (
                    self.index.clock.describe(time),
                    self.index.clock.describe_length(other.left),
                )
                text = f"{named(task.key)} took machine '{other.machine}' at {at}, so {named(other.key)}"
                self._note(f"{text} was put aside with {left} of work left.", other, task)

    def _is_stale(self, task: Task, mark: Mark) -> bool:
        """It cannot have begun again on a machine that is down. And an undated report of its
        start does not take the machine back from work that began after that."""
        report, outages = mark.report, self.floor.breakdowns.get(mark.machine, ())
        if not task.stints and any(loss.key == task.key for loss in self.floor.lost):
            return any(outage.start <= mark.time < outage.end for outage in outages)
        is_booking = report.source == "undated" and report.start is not None
        others = self.floor.lanes[mark.machine].tasks
        is_taken = task.put_aside_for is not None and any(each.is_reported for each in others)
        return is_booking and not report.tells_progress and is_taken

    def _load(self, task: Task) -> list[Task]:
        others = [each for each in self.floor.lanes[task.machine].tasks if each is not task]
        return [task, *(each for each in others if abs(each.start - task.start) <= self.floor.skew)]

    def _told_left(self, report: Report, option: Option, time: int) -> int | None:
        if report.remaining is not None:
            return report.remaining
        if report.done_quantity is not None:
            return round(
                option.work * max(1 - report.done_quantity / self.quantities[report.key], 0)
            )
        if report.end is None or report.state != "running":
            return None
        # An expected end does not reckon with breakdowns that began later.
        hours: WorkingTime = self.floor.hours.of(report.key, option)
        machine, end = self.index.instance.machines[option.machine].id, max(report.end, time)
        later = [
            each for each in self.floor.breakdowns.get(machine, ()) if time <= each.start < end
        ]
        shifts = WorkingTime(self.index.times[machine].plan) if later else hours
        return hours.between(time, end) + sum(
            shifts.between(at.start, min(at.end, end)) for at in later
        )

    def _break_down(self, machine: str, outage: Outage) -> None:
        for task in self._running_on(machine):
            if not outage.restarts(self.index.operation(task.key).pausable):
                continue
            mark = task.marks[0] if task.marks and task.marks[0].machine == machine else None
            if mark and mark.kind == Kind.END and mark.time <= outage.end:
                continue
            start = mark.report.start if mark and mark.kind > Kind.BEGIN else None
            if mark and start is not None and start <= outage.start and mark.time >= outage.end:
                continue  # By its own later report, it outlasted the breakdown.
            self.floor.lose(task, outage.start, f"Machine '{machine}' went down.")

    def _running_on(self, machine: str) -> list[Task]:
        is_unlimited = self.index.machine(machine).unlimited
        tasks = self.floor.tasks.values() if is_unlimited else self.floor.lanes[machine].tasks
        return [task for task in tasks if task.state == "running" and task.machine == machine]

    def _note(self, message: str, *tasks: Task) -> None:
        self.floor.notes[tuple(task.key for task in tasks)].append(message)
