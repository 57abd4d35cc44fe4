"""Looking among an operation's options."""

from shoploom.solver.arrays import NONE
from shoploom.solver.jit import inline
from shoploom.solver.rng import Rng, below
from shoploom.solver.shop.model import Shop


@inline
def has_choice(shop: Shop, op: int) -> bool:
    return bool(shop.ops[op].end_option - shop.ops[op].first_option > 1)


@inline
def other_option(shop: Shop, rng: Rng, op: int, current: int) -> int:
    """One drawn evenly, for an operation that has a choice."""
    first, end = shop.ops[op].first_option, shop.ops[op].end_option
    option = first + below(rng, end - first - 1)
    return int(option + (option >= current))


@inline
def option_on(shop: Shop, op: int, machine: int) -> int:
    for option in range(shop.ops[op].first_option, shop.ops[op].end_option):
        if shop.options[option].machine == machine:
            return option
    return NONE
