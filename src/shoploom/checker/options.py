"""Which of an operation's options a row stands for."""

from shoploom.checker.entry import Row
from shoploom.checker.shop import Machine, Need
from shoploom.schemas.problem import Operation, Option

Candidate = tuple[Option, int, tuple[Need, ...]]
"""An option, with its work and all that it needs."""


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


def likely_options(candidates: list[Candidate], row: Row, worked: int) -> list[Candidate]:
    """Those that fit the row's resources and then its length, as far as any do. Likeliest first."""
    if (listed := row.get("resources")) is not None:
        candidates = [each for each in candidates if _explains(each[2], listed)] or candidates
    exact = [each for each in candidates if each[1] == worked]
    short_enough = [each for each in candidates if each[1] < worked]
    return exact or sorted(short_enough, key=lambda each: -each[1]) or candidates[:1]


def _explains(needs: tuple[Need, ...], listed: list[Row]) -> bool:
    names = {str(hold["id"]) for hold in listed}
    members = [{member.id for member in need.pool.members} for need in needs]
    are_met = all(names & each for need, each in zip(needs, members, strict=True) if need.in_run)
    return are_met and names <= set().union(*members)
