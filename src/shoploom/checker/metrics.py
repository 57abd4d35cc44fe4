"""The checker's own reckoning of a complete schedule's metrics."""

from shoploom.checker.sheet import Sheet
from shoploom.domain.clock import to_units
from shoploom.domain.ticks import TICKS_PER_UNIT


def measure(sheet: Sheet) -> dict[str, float]:
    clock, jobs, entries = sheet.clock, sheet.problem.jobs, sheet.entries
    lateness: list[int] = []
    flow_time, weighted, early = 0, 0.0, 0.0
    for job in jobs:
        completion = max(entry.end for entry in sheet.by_job[job.id])
        flow_time += completion - clock.time(job.release)
        if job.due is not None and (late := completion - clock.time(job.due, is_due=True)) > 0:
            lateness.append(late)
            weighted += job.weight * late
        elif job.due is not None:
            early -= job.earliness_weight * late
    setups = sum(entry.setup for entry in entries)
    available = sum(hours.before(sheet.last_end) for hours in sheet.hours.values())
    running_cost = sum(entry.work * entry.machine.cost_rate for entry in entries) / TICKS_PER_UNIT
    return {
        "makespan": to_units(sheet.last_end),
        "mean_tardiness": sum(lateness) / (TICKS_PER_UNIT * max(len(jobs), 1)),
        "max_tardiness": to_units(max(lateness, default=0)),
        "tardy_jobs": len(lateness),
        "weighted_tardiness": round(weighted / TICKS_PER_UNIT, 9),
        "mean_flow_time": flow_time / (TICKS_PER_UNIT * max(len(jobs), 1)),
        "total_setup": to_units(setups),
        "total_cost": round(running_cost + sum(entry.option.cost for entry in entries), 9),
        "total_idle": to_units(available - setups - sum(entry.work for entry in entries)),
        "weighted_earliness": round(early / TICKS_PER_UNIT, 9),
    }
