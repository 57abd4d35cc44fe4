"""Compiling what is minimised."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from shoploom.domain.model import Instance, Job
from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.compiled.metrics import METRIC_COUNT, UNITS_PER_TICK, metric_vector
from shoploom.solver.compiled.model import Goal
from shoploom.solver.constraints.pins import Settled

Levels = Sequence[Mapping[str, float]]
"""Objectives in order of priority, each a weight for some metrics."""


class ChangePrices(NamedTuple):
    """What leaving its previous place adds to the objective, for one operation."""

    reassignment: float = 0.0
    start_shift: float = 0.0
    """For each time unit, earlier or later."""


FREE_CHANGES = ChangePrices()


def new_goal(
    instance: Instance,
    levels: Levels,
    prices: ChangePrices,
    settled: Settled,
    finished: list[tuple[Job, int]],
) -> Goal:
    """`finished` has the jobs with nothing left to plan, and their ends. Overdue is still free."""
    later = np.array([metric_vector(level) for level in levels[1:]]).reshape(-1, METRIC_COUNT)
    return Goal(
        weights=metric_vector(levels[0]),
        later_weights=later,
        settled=metric_vector(_of_jobs(finished) | _of_work(instance, settled)),
        job_count=max(1, len(instance.jobs)),
        reassign_price=float(prices.reassignment),
        shift_price=prices.start_shift / TICKS_PER_UNIT,
        overdue_price=0.0,
    )


def _of_jobs(finished: list[tuple[Job, int]]) -> dict[str, float]:
    lateness = [(job, end - job.due) for job, end in finished if job.due is not None]
    late = [(job, time) for job, time in lateness if time > 0]
    return {
        "mean_tardiness": sum(time for _, time in late),
        "max_tardiness": max((time for _, time in late), default=0),
        "tardy_jobs": len(late),
        "weighted_tardiness": sum(job.weight * time for job, time in late),
        "weighted_earliness": sum(job.earliness_weight * max(0, -time) for job, time in lateness),
        "mean_flow_time": sum(end - job.release for job, end in finished),
        "overdue": sum(
            max(0, end - job.deadline) for job, end in finished if job.deadline is not None
        ),
    }


def _of_work(instance: Instance, settled: Settled) -> dict[str, float]:
    """Pins count as they would run in an empty shop; fixed rows are in the past's sums."""
    past = instance.past
    pins = [row for step, row in settled.pinned.items() if step not in settled.awaited]
    cost = past.cost + sum(option.cost for option in map(settled.option, pins))
    setup, processing = past.setup, past.processing
    for machine, queue in zip(instance.machines, settled.reserved, strict=True):
        for reserved in queue:
            if reserved.rows[0][:2] in settled.pinned:
                work = max(option.work for option in map(settled.option, reserved.rows))
                load_cost = (
                    machine.cost_rate * work * UNITS_PER_TICK if machine.batch_capacity else 0
                )
                setup, processing = setup + reserved.setup, processing + work
                cost += reserved.setup_cost + load_cost
    return {
        "makespan": max([past.makespan, *(row.end for row in settled.rows.values())]),
        "total_setup": setup,
        "total_cost": cost,
        "total_idle": -processing,
    }
