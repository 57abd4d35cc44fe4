"""The checker's own reckoning of a schedule's metrics."""

import math

from shoploom.checker.lanes import Lane
from shoploom.checker.sheet import Sheet
from shoploom.domain.clock import to_units
from shoploom.domain.ticks import TICKS_PER_UNIT


def known_metrics(sheet: Sheet, lanes: list[Lane]) -> dict[str, float]:
    """Without the machines' totals once work has begun: the problem does not say what that took."""
    if sheet.terms.has_lost_work or sheet.has_begun.any():
        return _job_metrics(sheet)
    return _job_metrics(sheet) | _machine_metrics(sheet, lanes)


def _job_metrics(sheet: Sheet) -> dict[str, float]:
    """Over the jobs that have a row for every operation."""
    lateness: list[int] = []
    count = flow_time = 0
    weighted = early = 0.0
    for order, completion in sheet.finished:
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


def _machine_metrics(sheet: Sheet, lanes: list[Lane]) -> dict[str, float]:
    counted = [machine for machine in sheet.shop.machines.values() if not machine.stated.unlimited]
    setups, idle = 0, sum(machine.hours.before(sheet.last_end) for machine in counted)
    costs = [mode[0].cost for mode in sheet.modes]
    for machine, rows, _, setup_cost in lanes:
        work, setup = sum(sheet.work[rows].tolist()), sum(sheet.setup[rows].tolist())
        setups += setup
        costs += setup_cost, work * machine.stated.cost_rate / TICKS_PER_UNIT
        if not machine.stated.unlimited:
            idle -= work + setup
    return {
        "total_setup": to_units(setups),
        "total_cost": round(math.fsum(costs), 9),
        "total_idle": to_units(idle),
    }


def missed_deadlines(sheet: Sheet) -> dict[str, int]:
    return {
        order.job.id: completion - order.deadline
        for order, completion in sheet.finished
        if order.deadline is not None and completion > order.deadline
    }
