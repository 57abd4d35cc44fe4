"""A floor made ready for searching: compiled, with a first plan and enough calendar."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from shoploom.domain.model import Instance, Placement
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.calendars import with_working_time
from shoploom.solver.compiled.compiler import FREE_CHANGES, ChangePrices, compile_instance
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.construct.serial import UNRANKED, follow, new_frontier
from shoploom.solver.contract import SolveError
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.timing.decoding import time_plan
from shoploom.solver.timing.objective import MAKESPAN
from shoploom.solver.timing.pins import time_pin_setups
from shoploom.solver.timing.plan import Candidate, Plan, assess, new_plan
from shoploom.solver.timing.timing import new_timing

Entry = tuple[int, int, int | None]
"""A job, the position of one of its operations, and a machine, all as the floor numbers them."""

_HEADROOM = 4
"""Working time is written out to this many times the first plan's length."""
_MOST_STRETCHES = 2_000_000


class PlanBuilder:
    def __init__(
        self,
        instance: Instance,
        weights: Mapping[str, float],
        prices: ChangePrices = FREE_CHANGES,
        safe_start: Iterable[Entry] = (),
    ) -> None:
        """`safe_start` is work that must go first, lest its machines close before it is done."""
        self._horizon = _first_horizon(instance)
        self._compiled = compile_instance(instance, weights, prices, self._horizon)
        self._op_at: dict[tuple[int, int], int] | None = None
        self.first = self._first_plan(list(safe_start))

    @property
    def instance(self) -> Instance:
        return self._compiled.instance

    @property
    def data(self) -> ProblemData:
        return self._compiled.data

    def plan_from(self, entries: Iterable[Entry]) -> Candidate:
        """The plan nearest to an order of operations. Those left out are appended greedily.

        Pinned operations are ignored, as are machines that cannot do their operation.
        """
        data, plan = self.data, new_plan(self.data)
        rank = np.full(len(data.ops), UNRANKED)
        sites = np.full(len(data.ops), NONE)
        for number, (job, position, site) in enumerate(entries):
            op = self._find(job, position)
            if op is not None:
                rank[op], sites[op] = number, NONE if site is None else site
        owners = np.repeat(
            np.arange(len(data.ops)), data.ops["end_option"] - data.ops["first_option"]
        )
        wanted = np.flatnonzero(data.options["site"] == sites[owners])
        plan.choice[:] = NONE
        plan.choice[owners[wanted]] = wanted
        timing = new_timing(data)
        follow(data, timing, new_frontier(data), rank, plan)
        return assess(data, plan, timing)

    def placements(self, plan: Plan) -> list[Placement]:
        """Every operation of the floor, pinned ones too, by job and position."""
        data, timing = self.data, new_timing(self.data)
        time_plan(data, timing, plan.order, plan.choice)
        slots = timing.slots[: len(data.ops)]
        columns = [slots[name].tolist() for name in ("site", "setup_start", "start", "end")]
        placed = list(map(Placement, *self._compiled.sources.T.tolist(), *columns))
        if not len(data.pins):
            return placed
        setup_starts = data.pins["start"].copy()
        time_pin_setups(data, timing, setup_starts)
        placed += [
            Placement(pin.job, pin.position, pin.site, setup_start, pin.start, pin.end)
            for pin, setup_start in zip(self._compiled.pinned, setup_starts.tolist(), strict=True)
        ]
        return sorted(placed)

    def _find(self, job: int, position: int) -> int | None:
        if self._op_at is None:
            sources = self._compiled.sources.tolist()
            self._op_at = {(source[0], source[1]): op for op, source in enumerate(sources)}
        return self._op_at.get((job, position))

    def _first_plan(self, safe_start: list[Entry]) -> Candidate:
        while True:
            first = self.plan_from(safe_start)
            length = first.metrics[MAKESPAN] * TICKS_PER_UNIT - self.instance.now
            has_room = self.instance.now + _HEADROOM * length <= self._horizon
            if first.is_valid and (has_room or not len(self.data.stretches)):
                return first
            if self._horizon >= NEVER // 8 or len(self.data.stretches) > _MOST_STRETCHES:
                if first.is_valid:
                    return first
                raise SolveError("Some work does not fit in the working time that is left.")
            self._horizon *= 2
            data = with_working_time(self.data, self.instance, self._horizon)
            self._compiled = replace(self._compiled, data=data)


def _first_horizon(instance: Instance) -> int:
    """A guess, which is doubled until it is enough."""
    operations = [operation for job in instance.jobs for operation in job.operations]
    work = sum(operation.options[0].work for operation in operations)
    pins = [operation.pin.start for operation in operations if operation.pin]
    latest = max([instance.now, *pins, *(job.release for job in instance.jobs)])
    return latest + _HEADROOM * work // max(1, len(instance.machines)) + TICKS_PER_UNIT
