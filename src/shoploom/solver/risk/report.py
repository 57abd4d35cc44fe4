"""Monte Carlo replay: a plan keeps its machines and its order, while the times vary."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from shoploom.schemas.floor.model import Floor, Job
from shoploom.schemas.floor.rules import option_on
from shoploom.schemas.metrics import METRICS
from shoploom.schemas.request import Uncertainty
from shoploom.solver.arrays import Reals, Ticks
from shoploom.solver.jit import inline, kernel
from shoploom.solver.objective import (
    MEAN_FLOW_TIME,
    METRIC_COUNT,
    TOTAL_COST,
    TOTAL_IDLE,
    UNITS_PER_TICK,
    evaluate,
)
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.timing import Timing, completion, new_timing
from shoploom.solver.plan import Plan
from shoploom.solver.risk.disturbance import (
    REPORT_STREAM,
    Disturbance,
    disturb,
    sample_seeds,
    with_overtime,
)
from shoploom.solver.rng import Rng, new_rng
from shoploom.solver.search import Crew
from shoploom.solver.shop.model import Shop
from shoploom.solver.workshop import Workshop

RiskDocument = dict[str, Any]

_MOST_PLACEMENTS = 20_000_000
"""Over all samples and plans. Past it fewer samples are drawn, and the report says how many."""
_FEWEST_SAMPLES = 50
_DIGITS = 6


class Replay(NamedTuple):
    shop: Shop
    with_overtime: Shop
    disturbance: Disturbance
    cost_rates: Reals


def measure_risks(
    workshop: Workshop, plans: Sequence[Plan], uncertainty: Uncertainty, seed: int, threads: int
) -> list[RiskDocument]:
    """The `risk` of each plan, all on the same samples. Only the seed decides those."""
    shop, floor = workshop.shop, workshop.floor
    affordable = _MOST_PLACEMENTS // max(1, len(shop.ops) * len(plans))
    count = min(uncertainty.samples, max(_FEWEST_SAMPLES, affordable))
    seeds = sample_seeds(seed, REPORT_STREAM, count)
    replay = Replay(
        shop,
        with_overtime(shop),
        _disturbance(floor, uncertainty.variation),
        np.array([machine.cost_rate for machine in floor.machines], np.float64),
    )
    with closing(Crew(threads)) as crew:
        return [_document(floor, *_sample(replay, plan, seeds, crew)) for plan in plans]


def _is_planned(job: Job) -> bool:
    return any(operation.pin is None for operation in job.operations)


def _settled_until(floor: Floor, job: Job) -> int:
    """The end of a job's past and pinned work, which does not vary."""
    ends = [
        floor.machines[pin.machine].timeline.finish(pin.start, option_on(step, pin.machine).work)
        for step in job.operations
        if (pin := step.pin)
    ]
    return max([job.worked_until, *ends])


def _disturbance(floor: Floor, variation: float) -> Disturbance:
    earliest = [
        max([floor.now, *(_settled_until(floor, floor.jobs[other]) for other in job.after)])
        for job in filter(_is_planned, floor.jobs)
    ]
    return Disturbance(float(variation), floor.now, np.array(earliest, np.int64))


def _sample(replay: Replay, plan: Plan, seeds: Rng, crew: Crew) -> tuple[Reals, Reals]:
    """The metrics of each sample, and each planned job's share of samples on time."""
    metrics = np.zeros((len(seeds), METRIC_COUNT))

    def work(thread: int) -> Ticks:
        part = slice(*crew.share(0, len(seeds), thread))
        timing = new_timing(replay.shop, noisy=True)
        on_time = np.zeros(len(replay.shop.jobs), np.int64)
        _replay(replay, timing, plan, new_rng(0), seeds[part], metrics[part], on_time)
        return on_time

    shares = np.sum(crew.run(work), axis=0) / len(seeds)
    return metrics, shares


def _document(floor: Floor, metrics: Reals, on_time: Reals) -> RiskDocument:
    figures = np.vstack([metrics.mean(axis=0), np.percentile(metrics, [50, 90], axis=0)])
    shares = iter(on_time.tolist())

    def chance(job: Job) -> float:
        if _is_planned(job):
            return float(round(next(shares), _DIGITS))
        return float(job.due is None or _settled_until(floor, job) <= job.due)

    return {
        "samples": len(metrics),
        "metrics": {
            name: dict(zip(("mean", "p50", "p90"), column, strict=True))
            for name, column in zip(METRICS, figures.round(_DIGITS).T.tolist(), strict=True)
        },
        "jobs": [{"id": job.id, "on_time_probability": chance(job)} for job in floor.jobs],
    }


@kernel
def _replay(
    replay: Replay, timing: Timing, plan: Plan, rng: Rng, seeds: Rng, metrics: Reals, on_time: Ticks
) -> None:
    shop = replay.shop
    for sample in range(len(seeds)):
        rng[0], row = seeds[sample], metrics[sample]
        slips = disturb(shop, replay.disturbance, rng, timing.noise)
        time_plan(replay.with_overtime, timing, plan.order, plan.choice)
        evaluate(shop, timing, row)
        row[MEAN_FLOW_TIME] -= slips * UNITS_PER_TICK / shop.goal.job_count
        row[TOTAL_COST] = max(0.0, row[TOTAL_COST] + _cost_of_overruns(replay, timing))
        # Overtime is work, but not working time.
        row[TOTAL_IDLE] = max(0.0, row[TOTAL_IDLE])
        for job in range(len(shop.jobs)):
            on_time[job] += completion(shop, timing, job) <= shop.jobs[job].due


@inline
def _cost_of_overruns(replay: Replay, timing: Timing) -> float:
    total = 0.0
    for op in range(len(replay.shop.ops)):
        option = replay.shop.options[timing.slots[op].option]
        total += option.work * (timing.noise[op].work - 1.0) * replay.cost_rates[option.site]
    return total * UNITS_PER_TICK
