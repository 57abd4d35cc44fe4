"""The objective taken apart into what each job and each operation adds, for pricing a change."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Reals, Record
from shoploom.solver.runtime.jit import inline
from shoploom.solver.timing import objective
from shoploom.solver.timing.objective import UNITS_PER_TICK, capacity_until, change_price


class Prices(NamedTuple):
    """All are for one tick, but for `tardy_job` and `cost`."""

    tardiness: float
    weighted_tardiness: float
    tardy_job: float
    flow: float
    setup: float
    cost: float
    idle: float
    changes: float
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


def prices_of(data: ProblemData, weights: Reals, changes: float = 1.0) -> Prices:
    per_tick = weights * UNITS_PER_TICK
    return Prices(
        tardiness=per_tick[objective.MEAN_TARDINESS] / data.goal.job_count,
        weighted_tardiness=per_tick[objective.WEIGHTED_TARDINESS],
        tardy_job=weights[objective.TARDY_JOBS],
        flow=per_tick[objective.MEAN_FLOW_TIME] / data.goal.job_count,
        setup=per_tick[objective.TOTAL_SETUP] - per_tick[objective.TOTAL_IDLE],
        cost=weights[objective.TOTAL_COST],
        idle=per_tick[objective.TOTAL_IDLE],
        changes=changes,
        makespan=per_tick[objective.MAKESPAN],
        max_tardiness=per_tick[objective.MAX_TARDINESS],
    )


def typical_change(data: ProblemData, prices: Prices) -> float:
    """About what one careless move costs: the scale of the temperature."""
    ops, options = data.ops, data.options
    work = float(np.minimum.reduceat(options["work"], ops["first_option"]).mean()) or 1.0
    costs = [
        ufunc.reduceat(options["cost"], ops["first_option"]) for ufunc in (np.maximum, np.minimum)
    ]
    setups = np.concatenate([data.kinds["setup"], data.pairs["duration"]])
    setup = float(setups[setups > 0].mean()) if len(data.kinds) > 1 and setups.any() else 0.0
    per_tick = (
        prices.tardiness
        + prices.weighted_tardiness * float(data.jobs["weight"].mean())
        + prices.flow
        + prices.makespan
        + prices.max_tardiness
        + prices.idle * data.site_count
        + prices.changes * data.goal.shift_price
    )
    return float(
        work * per_tick
        + prices.tardy_job / 2
        + abs(prices.setup) * setup
        + prices.cost * float((costs[0] - costs[1]).mean())
    )


@inline
def job_price(prices: Prices, job: Record, end: int) -> float:
    tardiness = max(0, end - job.due)
    slope = prices.tardiness + prices.weighted_tardiness * job.weight
    return float(slope * tardiness + prices.tardy_job * (tardiness > 0) + prices.flow * end)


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
    option = data.options[slot.option]
    price = prices.setup * slot.setup + prices.cost * option.cost - prices.idle * option.work
    return float(price + prices.changes * change_price(data, op, slot))


@inline
def peak_price(data: ProblemData, prices: Prices, makespan: int, max_tardiness: int) -> float:
    price = prices.makespan * makespan + prices.max_tardiness * max_tardiness
    return price + (prices.idle * capacity_until(data, makespan) if prices.idle else 0.0)
