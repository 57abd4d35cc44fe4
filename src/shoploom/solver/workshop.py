"""A floor made ready for searching: compiled, with a first plan and enough calendar."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from shoploom.schemas.floor.model import TICKS_PER_UNIT, Floor, Placement
from shoploom.solver.arrays import NONE
from shoploom.solver.contract import SolveError
from shoploom.solver.following import UNRANKED, follow, new_frontier
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.pins import time_pin_setups
from shoploom.solver.placement.timing import new_timing
from shoploom.solver.plan import Candidate, Plan, assess, new_plan
from shoploom.solver.shop.calendars import with_working_time
from shoploom.solver.shop.compiler import FREE_CHANGES, ChangePrices, compile_floor
from shoploom.solver.shop.model import NEVER, Shop

Entry = tuple[int, int, int | None]
"""A job, the position of one of its operations, and a machine, all as the floor numbers them."""

_HEADROOM = 4
"""Working time is written out to this many times the first plan's length."""
_MOST_STRETCHES = 2_000_000


class Workshop:
    def __init__(
        self,
        floor: Floor,
        weights: Mapping[str, float],
        prices: ChangePrices = FREE_CHANGES,
        safe_start: Iterable[Entry] = (),
    ) -> None:
        """`safe_start` is work that must go first, lest its machines close before it is done."""
        self._horizon = _first_horizon(floor)
        self._compiled = compile_floor(floor, weights, prices, self._horizon)
        self._op_at: dict[tuple[int, int], int] | None = None
        self.first = self._first_plan(list(safe_start))

    @property
    def floor(self) -> Floor:
        return self._compiled.floor

    @property
    def shop(self) -> Shop:
        return self._compiled.shop

    def plan_from(self, entries: Iterable[Entry]) -> Candidate:
        """The plan nearest to an order of operations. Those left out are appended greedily.

        Pinned operations are ignored, as are machines that cannot do their operation.
        """
        shop, plan = self.shop, new_plan(self.shop)
        rank = np.full(len(shop.ops), UNRANKED)
        sites = np.full(len(shop.ops), NONE)
        for number, (job, position, site) in enumerate(entries):
            op = self._find(job, position)
            if op is not None:
                rank[op], sites[op] = number, NONE if site is None else site
        owners = np.repeat(
            np.arange(len(shop.ops)), shop.ops["end_option"] - shop.ops["first_option"]
        )
        wanted = np.flatnonzero(shop.options["site"] == sites[owners])
        plan.choice[:] = NONE
        plan.choice[owners[wanted]] = wanted
        timing = new_timing(shop)
        follow(shop, timing, new_frontier(shop), rank, plan)
        return assess(shop, plan, timing)

    def placements(self, plan: Plan) -> list[Placement]:
        """Every operation of the floor, pinned ones too, by job and position."""
        shop, timing = self.shop, new_timing(self.shop)
        time_plan(shop, timing, plan.order, plan.choice)
        slots = timing.slots[: len(shop.ops)]
        columns = [slots[name].tolist() for name in ("site", "setup_start", "start", "end")]
        placed = list(map(Placement, *self._compiled.sources.T.tolist(), *columns))
        if not len(shop.pins):
            return placed
        setup_starts = shop.pins["start"].copy()
        time_pin_setups(shop, timing, setup_starts)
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
            length = first.metrics[MAKESPAN] * TICKS_PER_UNIT - self.floor.now
            has_room = self.floor.now + _HEADROOM * length <= self._horizon
            if first.is_valid and (has_room or not len(self.shop.stretches)):
                return first
            if self._horizon >= NEVER // 8 or len(self.shop.stretches) > _MOST_STRETCHES:
                if first.is_valid:
                    return first
                raise SolveError("Some work does not fit in the working time that is left.")
            self._horizon *= 2
            shop = with_working_time(self.shop, self.floor, self._horizon)
            self._compiled = replace(self._compiled, shop=shop)


def _first_horizon(floor: Floor) -> int:
    """A guess, which is doubled until it is enough."""
    operations = [operation for job in floor.jobs for operation in job.operations]
    work = sum(operation.options[0].work for operation in operations)
    pins = [operation.pin.start for operation in operations if operation.pin]
    latest = max([floor.now, *pins, *(job.release for job in floor.jobs)])
    return latest + _HEADROOM * work // max(1, len(floor.machines)) + TICKS_PER_UNIT
