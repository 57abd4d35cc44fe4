"""Monte Carlo replay: a plan keeps its machines and its order, while the times vary."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from shoploom.domain.model import Instance, Job
from shoploom.domain.rules import option_on
from shoploom.schemas.metrics import METRICS
from shoploom.schemas.request import Uncertainty
from shoploom.solver.compiled.metrics import (
    MEAN_FLOW_TIME,
    METRIC_COUNT,
    TOTAL_COST,
    TOTAL_IDLE,
    UNITS_PER_TICK,
)
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.risk.disturbance import (
    REPORT_STREAM,
    Disturbance,
    disturb,
    sample_seeds,
    with_overtime,
)
from shoploom.solver.runtime.arrays import Reals, Ticks
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.search.interface import ThreadTeam
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Plan, time_plan
from shoploom.solver.timing.state import Timing, completion, new_timing

RiskDocument = dict[str, Any]

_MOST_PLACEMENTS = 20_000_000
"""Over all samples and plans. Past it fewer samples are drawn, and the report says how many."""
_FEWEST_SAMPLES = 50
_DIGITS = 6


class Replay(NamedTuple):
    data: ProblemData
    with_overtime: ProblemData
    disturbance: Disturbance
    cost_rates: Reals


def measure_risks(
    builder: PlanBuilder, plans: Sequence[Plan], uncertainty: Uncertainty, seed: int, threads: int
) -> list[RiskDocument]:
    """The `risk` of each plan, all on the same samples. Only the seed decides those."""
    data, instance = builder.data, builder.instance
    affordable = _MOST_PLACEMENTS // max(1, len(data.ops) * len(plans))
    count = min(uncertainty.samples, max(_FEWEST_SAMPLES, affordable))
    seeds = sample_seeds(seed, REPORT_STREAM, count)
    replay = Replay(
        data,
        with_overtime(data),
        _disturbance(instance, uncertainty.variation),
        np.array([machine.cost_rate for machine in instance.machines], np.float64),
    )
    with closing(ThreadTeam(threads)) as team:
        return [_document(instance, *_sample(replay, plan, seeds, team)) for plan in plans]


def _is_planned(job: Job) -> bool:
    return any(operation.pin is None for operation in job.operations)


def _settled_until(instance: Instance, job: Job) -> int:
    """The end of a job's past and pinned work, which does not vary."""
    ends = [
        instance.machines[pin.machine].timeline.finish(pin.start, option_on(step, pin.machine).work)
        for step in job.operations
        if (pin := step.pin)
    ]
    return max([job.worked_until, *ends])


def _disturbance(instance: Instance, variation: float) -> Disturbance:
    earliest = [
        max(
            [instance.now, *(_settled_until(instance, instance.jobs[other]) for other in job.after)]
        )
        for job in filter(_is_planned, instance.jobs)
    ]
    return Disturbance(float(variation), instance.now, np.array(earliest, np.int64))


def _sample(replay: Replay, plan: Plan, seeds: Rng, team: ThreadTeam) -> tuple[Reals, Reals]:
    """The metrics of each sample, and each planned job's share of samples on time."""
    metrics = np.zeros((len(seeds), METRIC_COUNT))

    def work(thread: int) -> Ticks:
        part = slice(*team.share(0, len(seeds), thread))
        timing = new_timing(replay.data, noisy=True)
        on_time = np.zeros(len(replay.data.jobs), np.int64)
        _replay(replay, timing, plan, new_rng(0), seeds[part], metrics[part], on_time)
        return on_time

    shares = np.sum(team.run(work), axis=0) / len(seeds)
    return metrics, shares


def _document(instance: Instance, metrics: Reals, on_time: Reals) -> RiskDocument:
    figures = np.vstack([metrics.mean(axis=0), np.percentile(metrics, [50, 90], axis=0)])
    shares = iter(on_time.tolist())

    def chance(job: Job) -> float:
        if _is_planned(job):
            return float(round(next(shares), _DIGITS))
        return float(job.due is None or _settled_until(instance, job) <= job.due)

    return {
        "samples": len(metrics),
        "metrics": {
            name: dict(zip(("mean", "p50", "p90"), column, strict=True))
            for name, column in zip(METRICS, figures.round(_DIGITS).T.tolist(), strict=True)
        },
        "jobs": [{"id": job.id, "on_time_probability": chance(job)} for job in instance.jobs],
    }


@kernel
def _replay(
    replay: Replay, timing: Timing, plan: Plan, rng: Rng, seeds: Rng, metrics: Reals, on_time: Ticks
) -> None:
    data = replay.data
    for sample in range(len(seeds)):
        rng[0], row = seeds[sample], metrics[sample]
        slips = disturb(data, replay.disturbance, rng, timing.noise)
        time_plan(replay.with_overtime, timing, plan.order, plan.choice)
        evaluate(data, timing, row)
        row[MEAN_FLOW_TIME] -= slips * UNITS_PER_TICK / data.goal.job_count
        row[TOTAL_COST] = max(0.0, row[TOTAL_COST] + _cost_of_overruns(replay, timing))
        # Overtime is work, but not working time.
        row[TOTAL_IDLE] = max(0.0, row[TOTAL_IDLE])
        for job in range(len(data.jobs)):
            on_time[job] += completion(data, timing, job) <= data.jobs[job].due


@inline
def _cost_of_overruns(replay: Replay, timing: Timing) -> float:
    total = 0.0
    for op in range(len(replay.data.ops)):
        option = replay.data.options[timing.slots[op].option]
        total += option.work * (timing.noise[op].work - 1.0) * replay.cost_rates[option.site]
    return total * UNITS_PER_TICK
