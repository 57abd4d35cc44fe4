"""An instance made ready for searching: compiled, with a first plan and enough calendar."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from shoploom.domain.model import Instance, Placement, Rows
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.working_time import working_times
from shoploom.solver.compiled.metrics import EXCEEDED, MAKESPAN, OVERDUE, WEIGHTED_EARLINESS
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.constraints.setups import settle_setups
from shoploom.solver.construct.serial import UNRANKED, follow, new_frontier, sort_by_rank
from shoploom.solver.contract import SolveError
from shoploom.solver.runtime.arrays import NONE, Flags
from shoploom.solver.timing.compiler import Entry, compile_instance
from shoploom.solver.timing.goal import FREE_CHANGES, ChangePrices, Levels
from shoploom.solver.timing.just_in_time import latest_timing
from shoploom.solver.timing.placements import placements_of
from shoploom.solver.timing.plan import Candidate, Plan, assess, new_plan, time_plan
from shoploom.solver.timing.prices import aiming_at

_HEADROOM = 4
"""Working time, and room for holds, are so many times what the first plan needs."""
_MOST_STRETCHES = 2_000_000
_DAYS_AHEAD, _MOST_FOR_SLOWEST = 21, 3000
_MOST_HOLDS = 20_000_000
_ENOUGH_FOR_DUES = 250_000
_ENOUGH_FOR_LAGS = 400
"""Stretches in all, among which one that suits a greatest lag is looked for."""


class PlanBuilder:
    def __init__(
        self,
        instance: Instance,
        levels: Levels,
        prices: ChangePrices = FREE_CHANGES,
        *,
        pinned: Rows,
        safe_start: Callable[[], Iterable[Entry]] = tuple,
        waits_for_dues: bool = False,
    ) -> None:
        """`safe_start` gives work that must go first, if some finds no place in its natural turn.

        Calendars reach the last due date if work `waits_for_dues`, or if earliness has a price.
        """
        compiled = compile_instance(instance, pinned, levels, prices)
        self.instance = instance
        self.compiled = replace(compiled, data=aiming_at(compiled.data, compiled.data.goal.weights))
        waits_for_dues |= any(level.get("weighted_earliness") for level in levels)
        dues = [job.due or 0 for job in instance.jobs if waits_for_dues]
        self._last_due = max(dues, default=0)
        self.first = self._first_plan(cache(lambda: list(safe_start())))

    @property
    def data(self) -> ProblemData:
        return self.compiled.data

    def plan_from(self, entries: Iterable[Entry]) -> Candidate:
        """The plan nearest to an order of operations. Those left out are appended greedily.

        Settled operations are ignored, and an option of None is chosen greedily.
        """
        return assess(self.data, self._follow(entries), self._timing)

    def plan_like(self, rows: Iterable[Placement], *, keep_starts: bool = False) -> Candidate:
        """The best of a few readings of a schedule, whole or not, as a plan.

        With `keep_starts` nothing starts earlier than it does there.
        """
        data, op_at = self.data, self.compiled.op_at
        by_start = sorted(
            (row for row in rows if row[:2] in op_at),
            key=lambda row: (row.start, row.end, row.machine),
        )
        starts, joins = np.zeros(len(data.ops), np.int64), np.zeros(len(data.ops), np.bool_)
        for before, row in zip([None, *by_start], by_start, strict=False):
            op = op_at[row.job, row.operation]
            starts[op] = min(row.start, NEVER)
            joins[op] = before is not None and (before.machine, before.start) == (
                row.machine,
                row.start,
            )
        orders = [by_start]
        if len(data.demands):
            # Resources are taken when the setup starts.
            orders.append(sorted(by_start, key=lambda row: row.setup_start))
        has_chains = bool(data.ops["waits_briefly"].any())
        is_tied = has_chains or len(data.demands) or data.goal.weights[WEIGHTED_EARLINESS] > 0
        delays = [starts] if keep_starts else [starts[:0], starts] if is_tied else [starts[:0]]
        plans = [self._follow(map(self._entry, order), joins) for order in orders]
        readings = (
            plan._replace(delays=delay, fills_gaps=fills_gaps)
            for plan in plans
            for delay in delays
            for fills_gaps in {False, has_chains}
        )
        return min(
            (assess(data, plan, self._timing) for plan in readings), key=lambda each: each.rank
        )

    def plan_by_due(self) -> Candidate:
        """Jobs in the order of their due dates."""
        data, plan = self.data, new_plan(self.data)
        plan.choice[:] = NONE
        rank = np.minimum(data.jobs["due"], NEVER // 2)[data.ops["job"]].astype(np.float64)
        follow(data, self._timing, new_frontier(data), rank, plan)
        return assess(data, plan, self._timing)

    def placements(self, plan: Plan, due_buffer: int | None = None) -> list[Placement]:
        """Every operation but the fixed ones, by job and position; just in time with a buffer."""
        if due_buffer is not None:
            return placements_of(self.compiled, latest_timing(self.data, plan, due_buffer))
        time_plan(self.data, self._timing, plan)
        settle_setups(self.data, self._timing)
        return placements_of(self.compiled, self._timing)

    def _entry(self, row: Placement) -> Entry:
        if row.option >= 0:
            return row.job, row.operation, row.option
        options = self.instance.jobs[row.job].operations[row.operation].options
        there = (index for index, option in enumerate(options) if option.machine == row.machine)
        return row.job, row.operation, next(there, None)

    def _follow(self, entries: Iterable[Entry], joins: Flags | None = None) -> Plan:
        data, plan, op_at = self.data, new_plan(self.data), self.compiled.op_at
        known = [
            (op := op_at[job, step], self.compiled.option_at(op, option))
            for job, step, option in entries
            if (job, step) in op_at
        ]
        ops, options = np.array(known, np.int32).reshape(-1, 2).T
        rank = np.full(len(data.ops), UNRANKED)
        rank[ops] = np.arange(len(ops))
        plan.choice[:] = NONE
        plan.choice[ops] = options
        frontier = new_frontier(data)
        follow(data, self._timing, frontier, rank, plan)
        if joins is None or not joins.any():
            return plan
        # Loads are formed of neighbours in the order, which must be as the schedule had them.
        sort_by_rank(
            data,
            frontier,
            np.where(rank < UNRANKED, rank, len(ops) + np.argsort(plan.order)),
            plan.order,
        )
        return plan._replace(joins=joins)

    def _first_plan(self, safe_start: Callable[[], list[Entry]]) -> Candidate:
        """Working time and room for holds are doubled until there is a plan, and then to spare."""
        horizon, holds_per_demand = _first_horizon(self.instance), 2 * _HEADROOM
        first: Candidate | None = None
        holds = 0
        while True:
            self.compiled = self.compiled.reaching(horizon, holds_per_demand)
            data, self._timing = self.data, new_timing(self.data)
            if first is None or not _is_sound(first):
                first = self.plan_from(())
                if (not _is_sound(first) or first.metrics[OVERDUE]) and safe_start():
                    safe = self.plan_from(safe_start())
                    first = min(first, safe, key=lambda each: (not each.is_valid, each.rank))
                holds = self._timing.status[0]["holds"] - len(data.holds)
            is_cramped = not first.is_valid or _HEADROOM * holds > data.hold_room
            needs_room = is_cramped and len(data.demands) > 0 and data.hold_room < _MOST_HOLDS
            needs_time = self._needs_time(first, horizon)
            if not (needs_time or needs_room):
                if first.is_valid:
                    return first
                raise SolveError("Some work does not fit in the working time that is left.")
            horizon *= 2 if needs_time else 1
            holds_per_demand *= 2 if needs_room else 1

    def _needs_time(self, first: Candidate, horizon: int) -> bool:
        now, count = self.instance.now, len(self.data.stretches)
        if not 0 < count < _MOST_STRETCHES or horizon >= NEVER // 8:
            return False
        reach = now + _HEADROOM * (first.metrics[MAKESPAN] * TICKS_PER_UNIT - now)
        # A greatest lag may hold only on a later day.
        is_hasty = first.metrics[EXCEEDED] > 0 and count < _ENOUGH_FOR_LAGS
        is_early = horizon <= self._last_due and count < _ENOUGH_FOR_DUES
        return bool(reach > horizon or is_hasty or is_early)


def _is_sound(candidate: Candidate) -> bool:
    return candidate.is_valid and not candidate.metrics[EXCEEDED]


def _first_horizon(instance: Instance) -> int:
    """A guess, which is doubled until the first plan fits. Better plans may well be longer."""
    operations = [operation for job in instance.jobs for operation in job.operations]
    settled = [each.pin.start for each in operations if each.pin]
    settled += [each.fixed.end for each in operations if each.fixed and each.fixed.end < NEVER]
    latest = max([instance.now, *settled, *(job.release for job in instance.jobs)])
    times = working_times(instance)
    choices = [operation.options for operation in operations if not operation.fixed]
    if len(choices) > _MOST_FOR_SLOWEST:
        work = sum(options[0].work for options in choices) // max(1, len(instance.machines))
        return latest + _HEADROOM * work + TICKS_PER_UNIT
    # The cheapest plan may wait for another shift or a repair, and do all on one slow machine.
    work = sum(max(option.work for option in options) for options in choices)
    days = max([0, *(time.plan.ticks_per_day for time in times if time.plan)]) * _DAYS_AHEAD
    horizon = latest + _HEADROOM * work + days + TICKS_PER_UNIT
    repairs = [
        end for time in times for start, end in time.downtime if start < horizon and end < NEVER
    ]
    return min(NEVER // 8, horizon + max([latest, *repairs]) - latest)
