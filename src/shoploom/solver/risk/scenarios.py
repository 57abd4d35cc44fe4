"""Common random numbers: every plan is scored on the same samples, so differences are real."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.risk.disturbance import (
    SEARCH_STREAM,
    disturb,
    new_disturbance,
    sample_seeds,
    with_overtime,
)
from shoploom.solver.runtime.arrays import Reals, Records, table
from shoploom.solver.runtime.jit import kernel, step
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.timing.objective import evaluate
from shoploom.solver.timing.plan import Candidate, Plan, time_plan
from shoploom.solver.timing.state import NOISE, Timing, new_timing

_FEWEST = 8
_MOST_PLACEMENTS = 200_000


class Scenarios(NamedTuple):
    with_overtime: ProblemData
    noise: Records
    """A row for each sample."""


def new_scenarios(data: ProblemData, variation: float, seed: int, most: int) -> Scenarios:
    """Up to `most` samples; fewer in a large shop, where each takes long and says more."""
    count = min(most, max(_FEWEST, _MOST_PLACEMENTS // len(data.ops)))
    noise = table(NOISE, count * len(data.ops), work=1.0, setup=1.0, transport=1.0)
    noise = noise.reshape(count, len(data.ops))
    disturbance, rng = new_disturbance(data, variation), new_rng(0)
    for row, sample_seed in zip(noise, sample_seeds(seed, SEARCH_STREAM, count), strict=True):
        rng[0] = sample_seed
        disturb(data, disturbance, rng, row)
    return Scenarios(with_overtime(data), noise)


def expected(data: ProblemData, scenarios: Scenarios, candidate: Candidate) -> Candidate:
    """The candidate with its expected score. Its metrics stay the nominal ones."""
    metrics = np.zeros(METRIC_COUNT)
    score = expected_score(data, scenarios, new_timing(data), candidate.plan, metrics)
    return candidate._replace(score=score)


@kernel
def expected_score(
    data: ProblemData, scenarios: Scenarios, timing: Timing, plan: Plan, scratch: Reals
) -> float:
    total = 0.0
    for sample in range(len(scenarios.noise)):
        total += sample_score(data, scenarios, sample, timing, plan, scratch)
    return total / len(scenarios.noise)


@step
def sample_score(
    data: ProblemData, scenarios: Scenarios, sample: int, timing: Timing, plan: Plan, scratch: Reals
) -> float:
    noise = scenarios.noise[sample]
    noisy = Timing(timing.slots, timing.holds, timing.unit_free_at, timing.last, noise)
    time_plan(scenarios.with_overtime, noisy, plan.order, plan.choice)
    return evaluate(data, noisy, scratch)
