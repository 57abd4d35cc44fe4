"""The objective taken apart into what each job and each operation adds, for pricing a change."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled import metrics
from shoploom.solver.compiled.metrics import UNITS_PER_TICK
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.constraints.pins import pin_lateness
from shoploom.solver.runtime.arrays import Reals, Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing.objective import busy_time, capacity_until, change_price

_OVERDUE_FACTOR = 30.0
"""Times the price of delaying every job alike."""


class Prices(NamedTuple):
    """All are for one tick, but for `tardy_job` and `cost`."""

    tardiness: float
    weighted_tardiness: float
    tardy_job: float
    earliness: float
    flow: float
    overdue: float
    setup: float
    cost: float
    idle: float
    makespan: float
    max_tardiness: float
    hint_tardiness: float = 0.0
    """Hints are no part of the score. They tilt its plateaus, so that near misses count."""
    hint_overrun: float = 0.0
    """For each job that ends after `overrun_from`."""
    overrun_from: float = 0.0
    hint_excess: float = 0.0
    """For each job that is later than `excess_from`."""
    excess_from: float = 0.0


def prices_of(data: ProblemData) -> Prices:
    goal = data.goal
    per_tick = goal.weights * UNITS_PER_TICK
    return Prices(
        tardiness=per_tick[metrics.MEAN_TARDINESS] / goal.job_count,
        weighted_tardiness=per_tick[metrics.WEIGHTED_TARDINESS],
        tardy_job=goal.weights[metrics.TARDY_JOBS],
        earliness=per_tick[metrics.WEIGHTED_EARLINESS],
        flow=per_tick[metrics.MEAN_FLOW_TIME] / goal.job_count,
        overdue=goal.overdue_price * UNITS_PER_TICK,
        setup=per_tick[metrics.TOTAL_SETUP] - per_tick[metrics.TOTAL_IDLE],
        cost=goal.weights[metrics.TOTAL_COST],
        idle=per_tick[metrics.TOTAL_IDLE],
        makespan=per_tick[metrics.MAKESPAN],
        max_tardiness=per_tick[metrics.MAX_TARDINESS],
    )


def aiming_at(data: ProblemData, weights: Reals, changes: float = 1.0) -> ProblemData:
    """The problem under another objective, with its price of changes multiplied."""
    goal = data.goal
    goal = goal._replace(
        weights=weights,
        reassign_price=changes * goal.reassign_price,
        shift_price=changes * goal.shift_price,
    )
    aimed = data._replace(goal=goal)
    if not len(data.ops):
        return aimed
    per_unit = (typical_change(aimed) or 1.0) / (typical_work(data) * UNITS_PER_TICK)
    price = _OVERDUE_FACTOR * per_unit * len(data.jobs)
    return data._replace(goal=goal._replace(overdue_price=float(price)))


def lateness_slopes(data: ProblemData, prices: Prices) -> Reals:
    """For each job, the price of one tick more, once it is late."""
    return np.asarray(prices.tardiness + prices.weighted_tardiness * data.jobs["weight"])


def typical_work(data: ProblemData) -> float:
    """The mean length of an operation on its fastest machine, in ticks."""
    return float(np.minimum.reduceat(data.options["work"], data.ops["first_option"]).mean()) or 1.0


def typical_change(data: ProblemData) -> float:
    """About what one careless move costs: the scale of a temperature."""
    prices, options, firsts = prices_of(data), data.options, data.ops["first_option"]
    spread = np.maximum.reduceat(options["cost"], firsts) - np.minimum.reduceat(
        options["cost"], firsts
    )
    load_cost = data.machines["load_rate"][options["machine"]] * options["work"]
    setups = np.concatenate([data.kinds["setup"], data.pairs["duration"]])
    setup = float(setups[setups > 0].mean()) if len(data.kinds) > 1 and setups.any() else 0.0
    costs = data.pairs["cost"]
    per_tick = (
        float(lateness_slopes(data, prices).mean())
        + prices.earliness * float(data.jobs["earliness_weight"].mean())
        + prices.flow
        + prices.makespan
        + prices.max_tardiness
        + prices.idle * data.site_count
        + data.goal.shift_price
    )
    cost = spread.mean() + load_cost.mean() + (costs[costs > 0].mean() if costs.any() else 0)
    return float(
        typical_work(data) * per_tick
        + prices.tardy_job / 2
        + abs(prices.setup) * setup
        + prices.cost * cost
    )


@inline
def job_price(prices: Prices, job: Record, end: int) -> float:
    tardiness = max(0, end - job.due)
    slope = prices.tardiness + prices.weighted_tardiness * job.weight
    price = slope * tardiness + prices.tardy_job * (tardiness > 0) + prices.flow * end
    price += prices.earliness * job.earliness_weight * max(0, job.due - end)
    return float(price + prices.overdue * max(0, end - job.deadline))


@inline
def job_hint(prices: Prices, job: Record, end: int) -> float:
    tardiness = max(0, end - job.due)
    return float(
        prices.hint_tardiness * tardiness
        + prices.hint_overrun * max(0.0, end - prices.overrun_from)
        + prices.hint_excess * max(0.0, tardiness - prices.excess_from)
    )


@inline
def operation_price(data: ProblemData, prices: Prices, op: int, slot: Record) -> float:
    price = (
        prices.setup * slot.setup
        + prices.cost * slot.cost
        - prices.idle * busy_time(data, op, slot)
    )
    return float(
        price + change_price(data, op, slot) + prices.overdue * pin_lateness(data, op, slot)
    )


@inline
def peak_price(data: ProblemData, prices: Prices, makespan: int, max_tardiness: int) -> float:
    price = prices.makespan * makespan + prices.max_tardiness * max_tardiness
    return price + (prices.idle * capacity_until(data, makespan) if prices.idle else 0.0)
