"""The checker's own reckoning of a schedule's metrics."""

import math
from collections.abc import Iterator

from shoploom.checker.lanes import Lanes
from shoploom.checker.sheet import Sheet
from shoploom.checker.shop import Order
from shoploom.domain.clock import to_units
from shoploom.domain.ticks import TICKS_PER_UNIT


def job_metrics(sheet: Sheet) -> dict[str, float]:
    """Over the jobs that have a row for every operation."""
    lateness: list[int] = []
    count = flow_time = 0
    weighted = early = 0.0
    for order, completion in _finished(sheet):
        count += 1
        flow_time += completion - order.release
        if order.due is not None and completion > order.due:
            lateness.append(completion - order.due)
            weighted += order.job.weight * lateness[-1]
        elif order.due is not None:
            early += order.job.earliness_weight * (order.due - completion)
    ticks_by_jobs = TICKS_PER_UNIT * max(count, 1)
    return {
        "makespan": to_units(sheet.last_end),
        "mean_tardiness": sum(lateness) / ticks_by_jobs,
        "max_tardiness": to_units(max(lateness, default=0)),
        "tardy_jobs": len(lateness),
        "weighted_tardiness": round(weighted / TICKS_PER_UNIT, 9),
        "mean_flow_time": flow_time / ticks_by_jobs,
        "weighted_earliness": round(early / TICKS_PER_UNIT, 9),
    }


def machine_metrics(sheet: Sheet, lanes: Lanes) -> dict[str, float]:
    """For a schedule in which nothing has begun."""
    setups = idle = 0
    costs = [lanes.setup_cost, *(entry.option.cost for entry in sheet.entries)]
    for machine, lane in lanes.by_machine.items():
        work, setup = sum([entry.work for entry in lane]), sum([entry.setup for entry in lane])
        setups += setup
        costs.append(work * machine.stated.cost_rate / TICKS_PER_UNIT)
        if not machine.stated.unlimited:
            idle += machine.hours.before(sheet.last_end) - work - setup
    return {
        "total_setup": to_units(setups),
        "total_cost": round(math.fsum(costs), 9),
        "total_idle": to_units(idle),
    }


def missed_deadlines(sheet: Sheet) -> dict[str, int]:
    return {
        order.job.id: completion - order.deadline
        for order, completion in _finished(sheet)
        if order.deadline is not None and completion > order.deadline
    }


def _finished(sheet: Sheet) -> Iterator[tuple[Order, int]]:
    for order in sheet.shop.orders:
        if len(sheet.by_job[order.job.id]) == len(order.tasks):
            yield order, sheet.completions[order.job.id]
