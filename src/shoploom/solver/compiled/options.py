"""Looking among an operation's options."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.runtime.jit import inline
from shoploom.solver.runtime.rng import Rng, below


@inline
def has_choice(data: ProblemData, op: int) -> bool:
    return bool(data.ops[op].end_option - data.ops[op].first_option > 1)


@inline
def other_option(data: ProblemData, rng: Rng, op: int, current: int) -> int:
    """One drawn evenly, for an operation that has a choice."""
    first, end = data.ops[op].first_option, data.ops[op].end_option
    option = first + below(rng, end - first - 1)
    return int(option + (option >= current))


@inline
def option_on(data: ProblemData, op: int, machine: int) -> int:
    for option in range(data.ops[op].first_option, data.ops[op].end_option):
        if data.options[option].machine == machine:
            return option
    return NONE
