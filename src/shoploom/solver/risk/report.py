"""Monte Carlo replay: a plan keeps its machines and its order, while the times vary."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from shoploom.schemas.metrics import METRICS
from shoploom.schemas.request import Uncertainty
from shoploom.solver.compiled.metrics import (
    MAKESPAN,
    MEAN_FLOW_TIME,
    TOTAL_COST,
    TOTAL_IDLE,
    UNITS_PER_TICK,
)
from shoploom.solver.compiled.state import completion, new_timing
from shoploom.solver.constraints.pins import keeps_its_pin
from shoploom.solver.construct.builder import PlanBuilder
from shoploom.solver.risk.replay import Replay, new_replay, play, record
from shoploom.solver.risk.scenarios import REPORT_STREAM, Disturbance, disturb, sample_seeds
from shoploom.solver.runtime.arrays import Reals, Ticks
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, new_rng
from shoploom.solver.runtime.threads import ThreadTeam
from shoploom.solver.timing.compiler import Compiled
from shoploom.solver.timing.just_in_time import latest_timing
from shoploom.solver.timing.objective import INVALID
from shoploom.solver.timing.plan import Plan, assess

RiskDocument = dict[str, Any]

_MOST_PLACEMENTS = 20_000_000
"""Over all samples and plans. Past it fewer samples are drawn, and the report says how many."""
_FEWEST_SAMPLES = 50
_DIGITS = 6


def measure_risks(
    builder: PlanBuilder,
    plans: Sequence[Plan],
    uncertainty: Uncertainty,
    seed: int,
    threads: int,
    due_buffer: int | None = None,
) -> list[RiskDocument]:
    """The `risk` of each plan, all on the same samples. Only the seed decides those.

    With a buffer the plans are timed just in time, and nothing starts earlier than that.
    """
    affordable = _MOST_PLACEMENTS // max(1, len(builder.data.ops) * len(plans))
    count = min(uncertainty.samples, max(_FEWEST_SAMPLES, affordable))
    with closing(ThreadTeam(threads)) as team:
        sampler = _Sampler(builder, uncertainty, sample_seeds(seed, REPORT_STREAM, count), team)
        return [_document(builder.compiled, *sampler.sample(plan, due_buffer)) for plan in plans]


class _Sampler:
    def __init__(
        self, builder: PlanBuilder, uncertainty: Uncertainty, seeds: Rng, team: ThreadTeam
    ) -> None:
        self.data, self.seeds, self.team, instance = builder.data, seeds, team, builder.instance
        self.disturbance = Disturbance(float(uncertainty.variation), instance.now)
        # The placement rule itself charges an oven load by its length.
        rates = [0 if each.batch_capacity else each.cost_rate for each in instance.machines]
        self.cost_rates = np.array(rates, np.float64)
        self.replays = [new_replay(self.data) for _ in range(team.size)]

    def sample(self, plan: Plan, due_buffer: int | None) -> tuple[Reals, Reals]:
        """The metrics of each sample that can be finished, and each planned job's share on time."""
        data, seeds, nominal = self.data, self.seeds, new_timing(self.data)
        stated = assess(data, plan, nominal).metrics[: len(METRICS)]
        if due_buffer is not None:
            nominal = latest_timing(data, plan, due_buffer)
        metrics = np.zeros((len(seeds), len(METRICS)))

        def work(thread: int) -> Ticks:
            part, replay = slice(*self.team.share(0, len(seeds), thread)), self.replays[thread]
            on_time = np.zeros(len(data.jobs), np.int64)
            record(data, nominal, replay)
            settings = self.disturbance, self.cost_rates, new_rng(0)
            _sample(replay, *settings, seeds[part], metrics[part], on_time)
            return on_time

        shares = np.sum(self.team.run(work), axis=0) / len(seeds)
        finished = metrics[metrics[:, MAKESPAN] < INVALID]
        return finished if len(finished) else stated[np.newaxis], shares


def _document(compiled: Compiled, metrics: Reals, on_time: Reals) -> RiskDocument:
    figures = np.vstack([metrics.mean(axis=0), np.percentile(metrics, [50, 90], axis=0)])
    jobs, planned = compiled.instance.jobs, sorted({job for job, _ in compiled.op_at})
    chances = [1.0] * len(jobs)
    for row in compiled.settled.rows.values():
        if (due := jobs[row.job].due) is not None and row.end > due:
            chances[row.job] = 0.0
    for index, share in zip(planned, on_time.round(_DIGITS).tolist(), strict=True):
        chances[index] = share
    return {
        "samples": len(metrics),
        "metrics": {
            name: dict(zip(("mean", "p50", "p90"), column, strict=True))
            for name, column in zip(METRICS, figures.round(_DIGITS).T.tolist(), strict=True)
        },
        "jobs": [
            {"id": job.id, "on_time_probability": chance}
            for job, chance in zip(jobs, chances, strict=True)
        ],
    }


@kernel
def _sample(
    replay: Replay,
    disturbance: Disturbance,
    cost_rates: Reals,
    rng: Rng,
    seeds: Rng,
    metrics: Reals,
    on_time: Ticks,
) -> None:
    data = replay.data
    for sample in range(len(seeds)):
        rng[0], row = seeds[sample], metrics[sample]
        slips = disturb(data, disturbance, rng, replay.timing.noise)
        play(replay)
        for metric in range(len(row)):
            row[metric] = replay.metrics[metric]
        row[MEAN_FLOW_TIME] -= slips * UNITS_PER_TICK / data.goal.job_count
        row[TOTAL_COST] = max(0.0, row[TOTAL_COST] + _cost_of_overruns(replay, cost_rates))
        # Overtime is work, but not working time.
        row[TOTAL_IDLE] = max(0.0, row[TOTAL_IDLE])
        for job in range(len(data.jobs)):
            on_time[job] += completion(data, replay.timing, job) <= data.jobs[job].due


@inline
def _cost_of_overruns(replay: Replay, cost_rates: Reals) -> float:
    data, timing, total = replay.data, replay.timing, 0.0
    for op in range(len(data.ops)):
        option = data.options[timing.slots[op].option]
        if not keeps_its_pin(data, timing, op):
            total += option.work * (timing.noise[op].work - 1.0) * cost_rates[option.site]
    return total * UNITS_PER_TICK
