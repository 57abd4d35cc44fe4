"""The metrics of a timetable, and the use of each machine and resource."""

import math
from typing import NamedTuple, cast

import numpy as np

from shoploom.domain.calendar import merged
from shoploom.domain.clock import to_units
from shoploom.domain.model import Resource
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.domain.working_time import WorkingTime
from shoploom.solver.report.timetable import Hours, Timetable, column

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
    """An oven load counts once. An unlimited machine processes whenever anything is on it."""
    totals = np.zeros((2, len(table.times)), np.int64)
    leaders = np.flatnonzero(table.leader == np.arange(len(table)))
    for total, lengths in zip(totals, (table.processing, table.setup), strict=True):
        np.add.at(total, table.machine[leaders], lengths[leaders])
    for index, machine in enumerate(table.instance.machines):
        if machine.unlimited:
            rows = table.machine == index
            busy = merged(zip(table.start[rows].tolist(), table.end[rows].tolist(), strict=True))
            totals[:, index] = sum(table.times[index].between(*period) for period in busy), 0
    return [
        Load(time.between(0, table.makespan), processing, setup)
        for time, (processing, setup) in zip(table.times, totals.T.tolist(), strict=True)
    ]


def resource_time(resource: Resource) -> WorkingTime:
    return cast(WorkingTime | None, resource.timeline) or WorkingTime()


def resource_utilizations(table: Timetable) -> list[float]:
    """The share of each one's capacity that is held while it is there, up to the makespan."""
    resources, until = table.instance.resources, table.makespan
    if not table.holds:
        return [0.0] * len(resources)
    times = [resource_time(resource) for resource in resources]
    holds = [hold for listed in table.holds.values() for hold in listed]
    owners = column([hold.resource for hold in holds])
    starts, ends = column([hold.start for hold in holds]), column([hold.end for hold in holds])
    amounts = np.array([hold.amount for hold in holds], float)
    held = np.bincount(
        owners, amounts * Hours(times, until).between(owners, starts, ends), len(times)
    )
    shares = []
    for resource, time, used in zip(resources, times, held.tolist(), strict=True):
        there = resource.capacity * time.between(0, until) - sum(
            amount * time.between(min(start, until), min(end, until))
            for start, end, amount in resource.outages
        )
        shares.append(min(1.0, round(used / there, 12)) if there > 0 else 0.0)
    return shares


def measure(table: Timetable, loads: list[Load]) -> dict[str, float]:
    """Adds the instance's `past` to the rows. A job with work that is not placed counts as none."""
    instance, finished = table.instance, table.finished_jobs
    jobs, past = instance.jobs, instance.past
    tardiness = {job: table.tardiness(job) for job in finished}
    weighted = sum(jobs[job].weight * late for job, late in tardiness.items())
    early = sum(jobs[job].earliness_weight * table.earliness(job) for job in finished)
    flow_time = sum(table.completions[job] - jobs[job].release for job in finished)
    ticks_by_jobs = TICKS_PER_UNIT * max(len(finished), 1)
    pairs = zip(instance.machines, loads, strict=True)
    idle = sum(load.idle for machine, load in pairs if not machine.unlimited)
    return {
        "makespan": to_units(table.makespan),
        "mean_tardiness": sum(tardiness.values()) / ticks_by_jobs,
        "max_tardiness": to_units(max(tardiness.values(), default=0)),
        "tardy_jobs": sum(late > 0 for late in tardiness.values()),
        "weighted_tardiness": round(weighted / TICKS_PER_UNIT, DIGITS),
        "mean_flow_time": flow_time / ticks_by_jobs,
        "total_setup": to_units(past.setup + sum(load.setup for load in loads)),
        "total_cost": round(past.cost + _work_cost(table) + _setup_cost(table), DIGITS),
        "total_idle": to_units(idle - past.processing - past.setup),
        "weighted_earliness": round(early / TICKS_PER_UNIT, DIGITS),
    }


def _work_cost(table: Timetable) -> float:
    """An option's cost includes its stated processing, except in an oven."""
    cost = math.fsum([option.cost for option in table.options])
    rates = np.array([machine.cost_rate for machine in table.instance.machines], float)
    if not rates.any():
        return cost
    unpaid = table.processing - column([option.work for option in table.options])
    ovens = table.in_ovens
    unpaid[ovens] = table.processing[ovens] * (table.leader[ovens] == ovens)
    return cost + math.fsum(unpaid * rates[table.machine]) / TICKS_PER_UNIT


def _setup_cost(table: Timetable) -> float:
    prices = [machine.setup.costs for machine in table.instance.machines]
    is_priced = np.array([bool(each) for each in prices])
    return math.fsum(
        prices[table.machine[row]].get((table.family_before(row), table.options[row].family), 0)
        for row in table.queued[is_priced[table.machine[table.queued]]].tolist()
    )
