"""Which of an operation's options a row stands for."""

from shoploom.checker.entry import Entry, Row
from shoploom.checker.shop import Machine, Need, Shop
from shoploom.schemas.problem import Job, Operation, Option

Mode = tuple[Option, str | None, int, tuple[Need, ...]]
"""An option on a machine, with its family, its work and what it needs."""


def mode_of(shop: Shop, job: Job, operation: Operation, machine: Machine, option: Option) -> Mode:
    """An oven's own needs belong to the load."""
    if per_unit := option.per_unit:
        work = shop.work(option.duration, per_unit, job.quantity, option.cycle_size)
    else:
        work = shop.duration(option.duration)
    needs = () if machine.oven_capacity else machine.needs
    if shop.resources:
        needs += shop.needs([*operation.needs, *option.needs])
    return option, option.family or operation.family or job.family, work, needs


def options_on(operation: Operation, machine: Machine, position: int | None) -> list[Option]:
    """Those that name the machine win over those for its work centre."""
    options = operation.options
    named = None if position is None or not 0 <= position < len(options) else options[position]
    if named is not None and named.machine == machine.id:
        return [named]
    found = [option for option in options if option.machine == machine.id]
    if not found and (center := machine.stated.work_center) is not None:
        found = [option for option in options if option.work_center == center]
    return found if position is None else [option for option in found if option is named]


def likely_modes(modes: list[Mode], entry: Entry, worked: int) -> list[Mode]:
    """Those that fit the row's resources and then its length, as far as any do. Likeliest first."""
    if (listed := entry.row.get("resources")) is not None:
        modes = [each for each in modes if _explains(each[3], listed)] or modes
    shorter = sorted((each for each in modes if each[2] < worked), key=lambda each: -each[2])
    if not (exact := [each for each in modes if each[2] == worked]):
        return shorter or modes[:1]
    return exact + [each for each in shorter if _may_last_longer(entry, each[3])]


def _may_last_longer(entry: Entry, needs: tuple[Need, ...]) -> bool:
    """For the rest of an oven load, or for pauses that the row does not state."""
    members = (member for need in needs for member in need.pool.members)
    may_pause = not all(member.hours.cover(entry.start, entry.end) for member in members)
    return bool(entry.machine.oven_capacity) or (may_pause and not entry.row.get("segments"))


def _explains(needs: tuple[Need, ...], listed: list[Row]) -> bool:
    names = {str(hold["id"]) for hold in listed}
    members = [{member.id for member in need.pool.members} for need in needs]
    are_met = all(names & each for need, each in zip(needs, members, strict=True) if need.in_run)
    return are_met and names <= set().union(*members)
