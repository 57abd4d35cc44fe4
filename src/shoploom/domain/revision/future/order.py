"""The turns in which the old plan had the work, with work that it lacks behind."""

from collections.abc import Collection, Mapping

from shoploom.domain.placement import SOONEST, Choice, Turn
from shoploom.domain.precedence import Precedence
from shoploom.domain.resolve.rows import option_position
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key, Row
from shoploom.domain.ticks import FOREVER


def old_turns(left: Index, previous: Mapping[Key, Row], first: Collection[Key] = ()) -> list[Turn]:
    """Precedence is kept throughout. `first` must include all that precedes any of it."""
    precedence = Precedence(left.instance)
    unfixed = [step for key, step in left.steps.items() if not left.operation(key).fixed]
    ranks: dict[tuple[int, int], tuple[int, ...]] = {}
    moved = set()
    for step in precedence.with_ancestors(unfixed):
        key = left.key(*step)
        own = (key not in first, *_time_order(left, key, previous.get(key)))
        ranks[step] = max([own, *(ranks[at] for at in precedence.sources(step) if at in ranks)])
        if ranks[step] != own:
            moved.add(step)
    loads: dict[object, list[Choice]] = {}
    starts: dict[object, int] = {}
    for step in sorted(ranks, key=ranks.__getitem__):
        row = previous.get(left.key(*step))
        choice = Choice(*step, left.placement(row).option if row else SOONEST)
        place: object = step
        if row and choice.option != SOONEST and step not in moved and row.end > row.start:
            is_oven = left.machine(row.machine).batch_capacity
            place = (row.machine, ranks[step]) if is_oven else step
        loads.setdefault(place, []).append(choice)
        starts[place] = row.start if row and not left.operation(row.key).pin else 0
    return [Turn(tuple(load), starts[place], or_any=True) for place, load in loads.items()]


def keep_people(left: Index, previous: Mapping[Key, Row]) -> None:
    """Whoever the old plan had at an operation is asked first."""
    for key, row in previous.items():
        if key not in left.steps or not any(use.group for use in row.uses):
            continue
        held = {left.resources.get(use.resource) for use in row.uses}
        operation = left.operation(key)
        position = option_position(operation, left.machines.get(row.machine, -1), row.option)
        if position >= 0 and len(operation.options[position].demands) == 1:
            option = operation.options[position]
            members = sorted(option.demands[0].members, key=lambda member: member not in held)
            demands = (option.demands[0]._replace(members=tuple(members)),)
            operation.options = list(operation.options)
            operation.options[position] = option._replace(demands=demands)


def _time_order(left: Index, key: Key, row: Row | None) -> tuple[int, ...]:
    operation = left.operation(key)
    if operation.pin and (row is None or row.start < operation.pin.start):
        return operation.pin.start, FOREVER, 0
    if row is None:
        return FOREVER, FOREVER, 0
    # Of an open job's zero-length steps at one instant, the one with a wait comes last.
    waits = row.start == row.end and left.job(key[0]).is_open
    return row.start, row.end, operation.wait_after if waits else 0
