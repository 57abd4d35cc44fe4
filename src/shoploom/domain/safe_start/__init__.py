"""Finds room for work that cannot be put off for ever, or whose waits need careful choices.

All other work fits however late it comes, so a plan that begins with this order is complete.
"""

from shoploom.domain.model import Instance, Step
from shoploom.domain.naming import operation_fault
from shoploom.domain.placement import Choice, Planner, Turn, place_in_order
from shoploom.domain.precedence import all_steps
from shoploom.domain.rules import has_setups
from shoploom.domain.safe_start.blocks import Blocks
from shoploom.domain.safe_start.reasons import why_no_room
from shoploom.domain.safe_start.search import Search
from shoploom.domain.safe_start.urgency import bound_steps
from shoploom.schemas.errors import InvalidInput

__all__ = ["NoRoom", "bound_steps", "safe_start"]

_MOST_STEPS_OF_A_SMALL_SHOP = 12


class NoRoom(InvalidInput):
    """No order was found in which this operation is done in time."""

    def __init__(self, instance: Instance, step: Step, reason: str, field: str = "") -> None:
        self.job, self.operation = step
        self.reason = reason
        super().__init__([operation_fault(instance, step, f"{reason}.", field)])


def safe_start(instance: Instance, *, may_exceed_waits: bool = False) -> list[Choice]:
    """The bound work and all that must precede it. Raises NoRoom if no order is found.

    The steps of a max-wait chain come together. A pin is listed only if it waits for unpinned work.
    """
    bound = list(bound_steps(instance, with_waits=not may_exceed_waits))
    if not bound:
        return []
    planner = Planner(instance)
    blocks = Blocks(planner, bound)
    search = Search(planner, blocks, may_exceed_waits)
    order = search.run()
    stuck = search.first_stuck
    if order and blocks.precede_a_pin and (spoilt := _spoilt(instance, order, may_exceed_waits)):
        order, stuck = None, blocks.block_of.get(spoilt[0], blocks.all[0])
    if order is None and blocks.awaiting_pins:
        order = _with_late_pins(instance, blocks, may_exceed_waits)
    if order is None and any(has_setups(machine.setup) for machine in instance.machines):
        order = _with_all_work(instance, len(bound), may_exceed_waits)
    if order is None:
        raise NoRoom(instance, *why_no_room(instance, blocks, stuck))
    return order


def _with_all_work(instance: Instance, bound: int, may_exceed_waits: bool) -> list[Choice] | None:
    """Work that is not bound may leave a machine set up so that bound work fits behind it."""
    planner = Planner(instance)
    steps = [step for step in all_steps(instance) if not planner.operation(step).fixed]
    if not bound < len(steps) <= _MOST_STEPS_OF_A_SMALL_SHOP:
        return None
    order = Search(planner, Blocks(planner, steps), may_exceed_waits).run()
    is_spoilt = order and planner.awaiting_pins and _spoilt(instance, order, may_exceed_waits)
    return None if is_spoilt else order


def _with_late_pins(
    instance: Instance, blocks: Blocks, may_exceed_waits: bool
) -> list[Choice] | None:
    """A pin whose predecessors are crowded out starts late, and the rest may still fit."""
    order = Search(Planner(instance, blocks.awaiting_pins), blocks, may_exceed_waits).run()
    return None if order and _spoilt(instance, order, may_exceed_waits) else order


def _spoilt(instance: Instance, order: list[Choice], may_exceed_waits: bool) -> list[Step]:
    """What finds no place, or waits too long, once the pins that are missed have given way.

    The search may have put work behind a pin that waits for it.
    """
    outcome = place_in_order(instance, [Turn((choice,)) for choice in order])
    return [*outcome.stuck, *(() if may_exceed_waits else outcome.exceeded)]
