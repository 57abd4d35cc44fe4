"""From needs as they are written to the demands that the placement rule meets one by one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, product

from shoploom.domain.clock import to_ticks
from shoploom.domain.model import Demand, Phase, Resource
from shoploom.domain.ticks import LARGEST_AMOUNT, TICKS_PER_UNIT
from shoploom.schemas.problem import Need, Problem

Demands = tuple[Demand, ...]

MOST_ALTERNATIVES = 16
_PHASES = {"all": Phase.ALL, "setup": Phase.SETUP, "run": Phase.RUN}
_Wish = tuple[str | None, str | None, str]
"""A resource or a group, and a phase."""


class DemandResolver:
    def __init__(self, problem: Problem, resources: list[Resource]) -> None:
        self._resources = resources
        self._index = {resource.id: index for index, resource in enumerate(resources)}
        self._groups = problem.groups()
        self._known: dict[tuple[tuple[_Wish, int], ...], list[Demands]] = {}

    def alternatives(self, needs: Iterable[str | Need]) -> list[Demands]:
        """The ways to meet all of these needs: several where a group has people and tools."""
        amounts: dict[_Wish, int] = {}
        wish: _Wish
        for need in needs:
            if isinstance(need, str):
                wish, amount = (need, None, "all"), TICKS_PER_UNIT
            else:
                wish, amount = (need.resource, need.group, need.during), to_ticks(need.amount)
            amounts[wish] = min(amounts.get(wish, 0) + amount, LARGEST_AMOUNT)
        key = tuple(amounts.items())
        if key not in self._known:
            ways = product(*(self._ways(wish, amount) for wish, amount in key))
            self._known[key] = [
                _in_serving_order([demand for part in way for demand in part])
                for way in islice(ways, MOST_ALTERNATIVES)
            ]
        return self._known[key]

    def _ways(self, wish: _Wish, amount: int) -> list[Demands]:
        resource, group, during = wish
        phase = _PHASES[during]
        if group is None:
            return [(Demand((self._index[resource or ""],), amount, phase),)]
        people = tuple(each for each in self._groups[group] if self._resources[each].is_person)
        tools = tuple(each for each in self._groups[group] if not self._resources[each].is_person)
        if not people or not tools:
            return [(Demand(people or tools, amount, phase, group),)]
        kinds = sorted((tools, people), key=self._capacity)
        ways: list[Demands] = [
            (Demand(kind, amount, phase, group),)
            for kind in (tools, people)
            if self._capacity(kind) >= amount
        ]
        if (part := self._capacity(kinds[0])) < amount:
            ways.append(
                (
                    Demand(kinds[0], part, phase, group),
                    Demand(kinds[1], amount - part, phase, group),
                )
            )
        return ways

    def _capacity(self, members: Sequence[int]) -> int:
        return sum(self._resources[member].capacity for member in members)


def _in_serving_order(demands: list[Demand]) -> Demands:
    """Those with the least choice come first, and each prefers members that no other can use.

    So taking members in order does not rob a later demand where that can be avoided.
    """
    demands.sort(key=lambda demand: (demand.group is not None, len(demand.members)))
    rivals = {
        phase: Counter(m for demand in demands if demand.during & phase for m in demand.members)
        for phase in (Phase.SETUP, Phase.RUN, Phase.ALL)
    }
    return tuple(
        demand._replace(
            members=tuple(sorted(demand.members, key=rivals[demand.during].__getitem__))
        )
        for demand in demands
    )
