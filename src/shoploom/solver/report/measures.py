"""The metrics of a timetable, and the load on each machine."""

from typing import NamedTuple

from shoploom.domain.clock import to_units
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.report.timetable import Run, Timetable

# Sums of products are rounded here, which hides floating-point dust and nothing else.
DIGITS = 9


class Load(NamedTuple):
    available: int
    """Working time up to the makespan."""
    processing: int
    setup: int

    @property
    def idle(self) -> int:
        return self.available - self.processing - self.setup

    @property
    def utilization(self) -> float:
        return min(1.0, (self.processing + self.setup) / self.available) if self.available else 0.0


def machine_loads(table: Timetable) -> list[Load]:
    return [
        Load(
            available=time.between(0, table.makespan),
            processing=sum(run.processing for run in runs),
            setup=sum(run.setup for run in runs),
        )
        for time, runs in zip(table.times, table.by_machine, strict=True)
    ]


def measure(table: Timetable, loads: list[Load]) -> dict[str, float]:
    """Includes the floor's `past`. A job with work that is not placed counts as no job."""
    jobs, past, finished = table.instance.jobs, table.instance.past, table.finished_jobs()
    tardiness = {job: table.tardiness(job) for job in finished}
    weighted = sum(jobs[job].weight * late for job, late in tardiness.items())
    flow_time = sum(table.completions[job] - jobs[job].release for job in finished)
    early = sum(
        jobs[job].earliness_weight * max(0, due - table.completions[job])
        for job in finished
        if (due := jobs[job].due) is not None
    )
    ticks_by_jobs = TICKS_PER_UNIT * max(len(finished), 1)
    return {
        "makespan": to_units(table.makespan),
        "mean_tardiness": sum(tardiness.values()) / ticks_by_jobs,
        "max_tardiness": to_units(max(tardiness.values(), default=0)),
        "tardy_jobs": sum(late > 0 for late in tardiness.values()),
        "weighted_tardiness": round(weighted / TICKS_PER_UNIT, DIGITS),
        "mean_flow_time": flow_time / ticks_by_jobs,
        "total_setup": to_units(past.setup + sum(load.setup for load in loads)),
        "total_cost": round(past.cost + sum(_cost(table, run) for run in table.runs), DIGITS),
        "total_idle": to_units(sum(load.idle for load in loads) - past.processing - past.setup),
        "weighted_earliness": round(early / TICKS_PER_UNIT, DIGITS),
    }


def _cost(table: Timetable, run: Run) -> float:
    stated_cost, stated_work = (run.option.cost, run.option.work) if run.option else (0.0, 0)
    overrun = (run.processing - stated_work) / TICKS_PER_UNIT
    return stated_cost + overrun * table.instance.machines[run.machine].cost_rate
