"""Trying work by the placement rule from plain Python, with nothing compiled by numba.

This is how the API refuses a request at once, and shifts a plan right.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from shoploom.domain.model import Instance, Operation, Placement, Rows, Step, operation_at
from shoploom.domain.outlook import Outlook
from shoploom.domain.validation.plan_length import PlanLength
from shoploom.solver.compiled.model import NEVER
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.constraints.calendars import unbroken_part
from shoploom.solver.constraints.resources import release_to
from shoploom.solver.constraints.setups import settle_setups
from shoploom.solver.runtime.views import view
from shoploom.solver.timing.compiler import Compiled, compile_instance
from shoploom.solver.timing.lanes import clear
from shoploom.solver.timing.placements import placements_of
from shoploom.solver.timing.rule import earliest_times

_FIRST_HOLDS_PER_DEMAND = 8
_MOST_HOLDS = 20_000_000
_MOST_STRETCHES = 2_000_000

Times = tuple[int, int, int]
"""A setup start, a start and an end."""


class Trial:
    """`data` and `timing` are views, so any step of the rule may be called on them."""

    def __init__(self, compiled: Compiled) -> None:
        self.compiled, self.instance = compiled, compiled.instance
        self.arrays = new_timing(compiled.data)
        self.data, self.timing = view(compiled.data), view(self.arrays)
        self.slots, self.status = self.timing.slots, self.timing.status[0]
        self.steps = [*compiled.op_at, *compiled.anchors]
        """For each slot."""
        self._asked_until = 0
        clear(self.data, self.timing)

    def operation(self, op: int) -> Operation:
        return operation_at(self.instance, self.steps[op])

    def options(self, op: int) -> range:
        return range(self.data.ops[op].first_option, self.data.ops[op].end_option)

    def position(self, option: int) -> int:
        """Among the options of its operation."""
        return int(self.compiled.option_positions[option])

    def demands(self, option: int) -> list[int]:
        """With those of its oven."""
        own = self.data.options[option]
        owners = self.data.machines[own.machine], own
        return [at for owner in owners for at in range(owner.first_demand, owner.end_demand)]

    def sources(self, op: int) -> list[int]:
        """The slots that it waits for."""
        arcs = self.data.arcs[self.data.ops[op].first_arc : self.data.ops[op].end_arc]
        return [arc.source for arc in arcs if arc.lag >= 0]

    def fit(
        self,
        lane: int,
        demands: Sequence[int],
        start_from: int,
        work: int,
        pausable: bool,
        setup: int = 0,
        setup_from: int = 0,
    ) -> Times:
        """As if the machine were free. Nothing is booked."""
        if start_from >= NEVER:
            return NEVER, NEVER, NEVER
        self._asked_until = max(self._asked_until, start_from)
        holds, self.status.wanted = self.status.holds, len(demands)
        for row, demand in enumerate(demands):
            self.timing.wanted[row].demand = demand
        unbroken = unbroken_part(machine := self.data.machines[lane], work, pausable)
        times = earliest_times(
            self.data, self.timing, machine, setup_from, start_from, setup, work, unbroken
        )
        if demands:
            release_to(self.data, self.timing, holds)
        return times

    def placements(self) -> list[Placement]:
        settle_setups(self.data, self.timing)
        return placements_of(self.compiled, self.arrays)

    def reach(self) -> int:
        """The latest moment that it has come to."""
        ends = self.arrays.slots["end"]
        return max(self._asked_until, int(ends[ends < NEVER].max(initial=0)))


def trials(
    instance: Instance, pinned: Rows, only: Collection[Step] | None = None, reach: int = 0
) -> Iterator[Trial]:
    """Take the next only if work found no place: it has more working time, or room for holds.

    They end when the last one had enough of both. `reach` is a time that work is known to come to.
    """
    compiled, outlook = compile_instance(instance, pinned, only=only), Outlook(instance)
    data = compiled.data
    moments = data.ops["ready_at"], data.ops["not_before"], data.reservations["end"]
    known = np.concatenate([*moments, data.supplies["since"], data.machines["free_at"]])
    reach = max(reach, outlook.settled_at, int(known[known < NEVER].max(initial=0)))
    work = int(data.options["work"][data.ops["first_option"]].sum()) // max(1, data.site_count)
    horizon, holds_per_demand = (
        reach + 4 * work + 2 * outlook.look_ahead + 1,
        _FIRST_HOLDS_PER_DEMAND,
    )
    while True:
        trial = Trial(compiled.reaching(min(horizon, NEVER // 8), holds_per_demand))
        trial.status.settled_at, trial.status.period = reach, outlook.period
        yield trial
        data = trial.compiled.data
        needs_room = trial.status.is_full and data.hold_room < _MOST_HOLDS
        enough = horizon
        if outlook.look_ahead and len(data.stretches) < _MOST_STRETCHES and horizon < NEVER // 8:
            longest = int(PlanLength(instance).longest_step)
            enough = max(reach, trial.reach()) + longest + outlook.look_ahead
        if enough <= horizon and not needs_room:
            return
        horizon = max(enough, 2 * horizon - reach) if enough > horizon else horizon
        holds_per_demand *= 4 if needs_room else 1


Result = TypeVar("Result")


def until_sound(
    attempts: Iterable[Trial],
    attempt: Callable[[Trial], Result],
    is_sound: Callable[[Result], object],
) -> Result:
    """The first result that is sound, or else the last."""
    for trial in attempts:
        if is_sound(result := attempt(trial)):
            break
    return result
