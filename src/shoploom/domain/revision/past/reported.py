"""Plays what was reported. A report is never overruled: whatever is in its way gives way."""

from collections.abc import Mapping
from functools import partial

from shoploom.domain.model import Option, Phase
from shoploom.domain.revision.facts import Report
from shoploom.domain.revision.past.accounts import Mark, MarkKind
from shoploom.domain.revision.past.floor import Activity, Floor, Stage
from shoploom.domain.revision.rows import Key, named
from shoploom.domain.working_time import WorkingTime

_TURNS = {MarkKind.SETUP: Stage.BEGIN, MarkKind.BEGIN: Stage.BEGIN, MarkKind.SEEN: Stage.SEEN}


class Reported:
    def __init__(
        self, floor: Floor, quantities: Mapping[Key, float], options: Mapping[Key, int]
    ) -> None:
        """`options` are those that a plan chose, which reports do not name."""
        self.floor, self.index = floor, floor.index
        self.quantities, self.options = quantities, options

    def queue_next(self, task: Activity) -> None:
        if task.marks:
            # Of two that are seen on one machine at one moment, the later to begin has it.
            mark = task.marks[0]
            began = task.stints[-1][0] if task.stints else mark.time
            turn = _TURNS.get(mark.kind, Stage.LEAVE)
            self.floor.at(mark.time, turn, partial(self._play, task), began)

    def _play(self, task: Activity) -> None:
        mark, option = task.marks.popleft(), task.option
        if not (task.stints and task.machine == mark.machine):
            option = self.index.option(task.key, mark.machine, self.options.get(task.key)) or option
        play = (self._set_up, self._begin, self._see, self._pause, self._end)[mark.kind]
        if task.state != "done":
            play(task, mark, option)
        self.queue_next(task)
        self.floor.on_change(task, mark.time)

    def _set_up(self, task: Activity, mark: Mark, option: Option) -> None:
        floor, report = self.floor, mark.report
        if task.state == "running":
            floor.stop(task, mark.time, "paused")
        if task.machine != mark.machine and task.stints:
            floor.lose(task, mark.time, f"It was set up again on machine '{mark.machine}'.")
        elif task.machine != mark.machine and task.state == "setup":
            floor.forget(task, mark.time)
        began = task.setting_up[0] if task.setting_up and report.start is None else mark.time
        if task.state != "setup" and floor.is_exclusive(option):
            make_room(floor, task, option, mark.time)
            floor.lanes[mark.machine].tasks.append(task)
        hours, at = floor.hours.of(task.key, option, Phase.SETUP), min(report.at, floor.now)
        ready = report.end or hours.finish(began, floor.setup_for(option))
        if report.remaining is not None:
            ready = hours.finish(at, report.remaining)
        task.state, task.machine, task.option = "setup", mark.machine, option
        task.setting_up = began, max(ready, at)

    def _begin(self, task: Activity, mark: Mark, option: Option) -> None:
        floor, plan, setup_start = self.floor, task.due, None
        task.left_when_paused = None
        if task.state == "running" and task.machine == mark.machine:
            return
        if not (task.marks and task.marks[0][:2] == (mark.time, MarkKind.END)):
            make_room(floor, task, option, mark.time)
        if plan and (plan.machine, plan.start) == (mark.machine, mark.time):
            setup_start = max(plan.setup_start, floor.lanes[mark.machine].free_at)
        floor.run(task, option, mark.time, setup_start)
        if (start := mark.report.start or 0) < 0:
            task.left = max(task.left + start, 0) if task.hours.always_works else task.left
            note = f"{named(task.key)} began before time 0, and is shown from there."
            floor.notes[task.key,].append(note)

    def _see(self, task: Activity, mark: Mark, option: Option) -> None:
        floor, report = self.floor, mark.report
        left = self._told_left(report, option, mark.time)
        if task.state != "running" or task.machine != mark.machine:
            if self._is_stale(task, mark):
                return
            take_up(floor, task, option, mark.time, left)
        floor.count_work(task, mark.time)
        task.left_when_paused = None
        if left is not None:
            for each in (task, *floor.loaded_with(task)):
                floor.count_work(each, mark.time)
                each.left = left
                each.expected_end = (report.end or 0) if report.remaining is None else 0
                floor.on_change(each, mark.time)
        grace = floor.skew if report.source == "dated" else 0
        task.is_overdue = not task.left and mark.time >= floor.now - grace

    def _pause(self, task: Activity, mark: Mark, option: Option) -> None:
        left = self._told_left(mark.report, option, mark.time)
        if task.state == "running" and task.left_when_paused is not None and task.stints[1:]:
            # It has not gone on as the plan assumed.
            task.stints.pop()
            task.left, task.as_of = task.left_when_paused, mark.time
        elif not task.stints:
            take_up(self.floor, task, option, mark.time, left, is_over=True)
        self.floor.stop(task, mark.time, "paused")
        task.left = task.left_when_paused = task.left if left is None else left
        task.put_aside_for = task.due = task.setting_up = None

    def _end(self, task: Activity, mark: Mark, option: Option) -> None:
        floor, time = self.floor, mark.time
        if task.state == "paused" and task.machine == mark.machine:
            self._end_paused(task, mark, option)
        elif task.state != "running" or task.machine != mark.machine:
            for other in floor.lanes[mark.machine].tasks if mark.is_bound else ():
                if other.is_reported and other.stints:
                    time = min(time, other.stints[-1][0])
            take_up(floor, task, option, time, 0, is_over=True)
        floor.stop(task, time, "done")

    def _end_paused(self, task: Activity, mark: Mark, option: Option) -> None:
        """It went on unreported, or else it had ended when it seemed to be put aside."""
        floor, lane, other = self.floor, self.floor.lanes[mark.machine], task.put_aside_for
        paused_at = task.end
        is_brief = bool(other) and task.start < paused_at >= mark.time - floor.skew
        if not is_brief and not (mark.is_bound and (lane.tasks or not task.left)):
            since = task.hours.rewind(mark.time, task.left) if task.left and not lane.tasks else 0
            floor.run(task, option, min(max(since, lane.free_at, paused_at), mark.time))
        if other is None:
            return
        notes = floor.notes[task.key, other.key] = []
        if not mark.is_bound:
            at = self.index.clock.describe
            outcome = "It is taken to have ended then" if is_brief else "Both times stand"
            notes.append(
                f"{named(task.key)} ended at {at(mark.time)}, but {named(other.key)} had its "
                f"machine from {at(paused_at)}. {outcome}."
            )

    def _is_stale(self, task: Activity, mark: Mark) -> bool:
        """Scrapped work has not begun again while its machine is down. And an undated report of
        a start does not take the machine back from work that began after that."""
        report, outages = mark.report, self.floor.breakdowns.get(mark.machine, ())
        if not task.stints and any(loss.key == task.key for loss in self.floor.lost):
            return any(outage.start <= mark.time < outage.end for outage in outages)
        is_booking = report.source == "undated" and report.start is not None
        others = self.floor.lanes[mark.machine].tasks
        is_taken = task.put_aside_for is not None and any(each.is_reported for each in others)
        return is_booking and not report.tells_progress and is_taken

    def _told_left(self, report: Report, option: Option, time: int) -> int | None:
        if report.remaining is not None:
            return report.remaining
        if report.done_quantity is not None:
            share = report.done_quantity / self.quantities[report.key]
            return round(option.work * max(1 - share, 0))
        if report.end is None or report.state != "running":
            return None
        machine, end = self.index.instance.machines[option.machine].id, max(report.end, time)
        left = self.floor.hours.of(report.key, option).between(time, end)
        for outage in self.floor.breakdowns.get(machine, ()):
            if time <= outage.start < end:  # The expected end did not reckon with it.
                shifts = WorkingTime(self.index.times[machine].plan)
                left += shifts.between(outage.start, min(outage.end, end))
        return left


def make_room(floor: Floor, task: Activity, option: Option, time: int) -> None:
    for other in _rivals(floor, task, option, time):
        floor.count_work(other, time)
        if other.state == "setup" and other.stints:
            other.setting_up = None
            floor.stop(other, time, "paused")
        elif other.state == "setup" or _had_hardly_begun(floor, other):
            other.due, other.setting_up = other.followed, None
            floor.forget(other, time)
        else:
            _put_aside(floor, other, task, time)


def take_up(
    floor: Floor,
    task: Activity,
    option: Option,
    time: int,
    left: int | None,
    *,
    is_over: bool = False,
) -> None:
    """No report says when it began, so it is taken to have worked up to `time` without a gap."""
    is_resumed = bool(task.stints) and task.option.machine == option.machine
    worked = 0 if left is None else (task.left if is_resumed else option.work) - left
    rivals, start = _rivals(floor, task, option, time), time
    if worked > 0 and not any(rival.is_reported for rival in rivals):
        earliest = max([_could_begin_at(floor, task, option), *(rival.as_of for rival in rivals)])
        start = min(max(floor.hours.of(task.key, option).rewind(time, worked), earliest), time)
    if start < time or not is_over:
        make_room(floor, task, option, start)
    floor.run(task, option, start)


def _could_begin_at(floor: Floor, task: Activity, option: Option) -> int:
    machine = floor.index.instance.machines[option.machine].id
    limits = [floor.lanes[machine].free_at if floor.is_exclusive(option) else 0]
    limits += [task.end] if task.stints else []
    limits += [task.setting_up[0]] if task.setting_up else []
    for key, arc in floor.index.predecessors(task.key):
        if (before := floor.tasks.get(key)) and before.stints:
            limits.append(before.end if arc.transfer_share == 1 else before.start)
    return max(limits)


def _rivals(floor: Floor, task: Activity, option: Option, time: int) -> list[Activity]:
    """Those that cannot stay on the machine with it."""
    if not floor.is_exclusive(option):
        return []
    machine = floor.index.instance.machines[option.machine]
    others = [other for other in floor.lanes[machine.id].tasks if other is not task]
    if not (machine.batch_capacity and others):
        return others
    size = sum(floor.index.operation(each.key).size for each in (task, *others))
    fits = size <= machine.batch_capacity and others[0].option.family == option.family
    is_one_load = all(each.is_reported and time - each.start <= floor.skew for each in others)
    return [] if fits or is_one_load else others


def _had_hardly_begun(floor: Floor, task: Activity) -> bool:
    """Then the plan was only wrong about which came first."""
    worked = task.option.work - task.left
    return not task.is_reported and len(task.stints) == 1 and worked <= min(floor.skew, task.left)


def _put_aside(floor: Floor, task: Activity, other: Activity, time: int) -> None:
    task.put_aside_for = other
    floor.stop(task, time, "paused")
    if task.state == "paused":
        clock = floor.index.clock
        floor.notes[task.key, other.key].append(
            f"{named(other.key)} took machine '{task.machine}' at {clock.describe(time)}, so "
            f"{named(task.key)} was put aside with {clock.describe_length(task.left)} of work left."
        )
