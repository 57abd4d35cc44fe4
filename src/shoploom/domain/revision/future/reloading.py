"""Work that was taken out of an oven goes back in a load of its own.

The rows of a load share their `start`, and such work has had its start. It gets a twin of its
family, which no fresh work has, and which takes the same setups.
"""

from dataclasses import replace
from itertools import product
from typing import TypeVar

from shoploom.domain.model import NO_FAMILY, SetupRule
from shoploom.domain.revision.index import Index
from shoploom.domain.revision.rows import Key
from shoploom.domain.rules import has_setups

_Value = TypeVar("_Value", int, float)


def keep_from_fresh_work(left: Index, paused: Key) -> None:
    operation = left.operation(paused)
    (option,) = operation.options
    machine = left.instance.machines[option.machine]
    if not machine.batch_capacity:
        return
    twin = left.family(f"\0paused {option.family}")
    operation.options = [option._replace(family=twin)]
    if has_setups(machine.setup):
        machine.setup = _with_twin(machine.setup, option.family, twin)


def _with_twin(rule: SetupRule, family: int, twin: int) -> SetupRule:
    if family == NO_FAMILY:
        return replace(rule, to_family=rule.to_family | {twin: 0})

    def doubled(table: dict[tuple[int, int], _Value]) -> dict[tuple[int, int], _Value]:
        return {
            (before, after): value
            for pair, value in table.items()
            for before, after in product(*((at, twin) if at == family else (at,) for at in pair))
        }

    return replace(
        rule,
        between=doubled({(family, family): 0} | rule.between),
        to_family=rule.to_family | {twin: rule.to_family.get(family, rule.default)},
        costs=doubled(rule.costs),
    )
