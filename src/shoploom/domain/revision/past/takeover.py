"""Reported work takes its machine, and whatever had that gives way."""

from shoploom.domain.model import Option
from shoploom.domain.revision.past.floor import Activity, Floor
from shoploom.domain.revision.rows import named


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
