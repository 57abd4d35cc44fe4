"""What may share an oven load: the rows on one oven with one start."""

from collections.abc import Iterator, Sequence

from shoploom.checker.entry import Entry
from shoploom.checker.lanes import Lane
from shoploom.checker.sheet import Sheet
from shoploom.domain.clock import to_ticks, to_units
from shoploom.schemas.schedule import Violation


def oven_violations(sheet: Sheet, lanes: list[Lane]) -> Iterator[Violation]:
    for lane in lanes:
        leaders: dict[str, Entry] = {}
        for leader in sheet.entries(lane.rows) if lane.machine.oven_capacity else ():
            yield from _misnamed(leader, leaders, sheet)
            yield from _misfits(leader.load, sheet)


def _misnamed(leader: Entry, leaders: dict[str, Entry], sheet: Sheet) -> Iterator[Violation]:
    names = {entry.row.get("batch") for entry in leader.load}
    if sheet.terms.is_own and None in names:
        yield leader.breaks("batch", "a row of its load has no `batch`.")
    stated = sorted(str(name) for name in names if name is not None)
    if len(stated) > 1:
        yield leader.breaks("batch", f"batches '{stated[0]}' and '{stated[1]}' start together.")
    for name in stated:
        if (first := leaders.setdefault(name, leader)) is not leader:
            text = f"it shares batch '{name}' with {first.name}, but starts at another time."
            yield leader.breaks("batch", text)


def _misfits(load: Sequence[Entry], sheet: Sheet) -> Iterator[Violation]:
    leader, describe = load[0], sheet.clock.describe_length
    size, capacity = sum(map(_size, load)), leader.machine.oven_capacity
    if size > capacity:
        holds = f"machine '{leader.machine.id}' holds {to_units(capacity)}"
        yield leader.breaks("batch", f"its load has size {to_units(size)}, but {holds}.")
    for entry in load[1:]:
        shares = f"it shares a load with {leader.name}"
        if sheet.differ(entry.end, leader.end) or sheet.differ(
            entry.setup_start, leader.setup_start
        ):
            yield entry.breaks("batch", f"{shares}, but has another `setup_start` or `end`.")
        if entry.family != leader.family:
            yield entry.breaks("batch", f"{shares}, but is of another family.")
    for entry in load if len(load) > 1 else ():
        limit = entry.option.max_duration
        if limit is not None and leader.work > (longest := sheet.shop.duration(limit)):
            text = f"its load takes {describe(leader.work)}, but it may stay {describe(longest)}."
            yield entry.breaks("batch", text)


def _size(entry: Entry) -> int:
    size = entry.task.operation.size
    return to_ticks(entry.task.job.quantity if size is None else size)
