"""Common random numbers: every plan is scored on the same samples, so differences are real."""

from typing import NamedTuple

import numpy as np

from shoploom.solver.arrays import Reals, Records, table
from shoploom.solver.jit import kernel, step
from shoploom.solver.objective import METRIC_COUNT, evaluate
from shoploom.solver.placement.decoding import time_plan
from shoploom.solver.placement.timing import NOISE, Timing, new_timing
from shoploom.solver.plan import Candidate, Plan
from shoploom.solver.risk.disturbance import (
    SEARCH_STREAM,
    disturb,
    new_disturbance,
    sample_seeds,
    with_overtime,
)
from shoploom.solver.rng import new_rng
from shoploom.solver.shop.model import Shop

_FEWEST = 8
_MOST_PLACEMENTS = 200_000


class Scenarios(NamedTuple):
    with_overtime: Shop
    noise: Records
    """A row for each sample."""


def new_scenarios(shop: Shop, variation: float, seed: int, most: int) -> Scenarios:
    """Up to `most` samples; fewer in a large shop, where each takes long and says more."""
    count = min(most, max(_FEWEST, _MOST_PLACEMENTS // len(shop.ops)))
    noise = table(NOISE, count * len(shop.ops), work=1.0, setup=1.0, transport=1.0)
    noise = noise.reshape(count, len(shop.ops))
    disturbance, rng = new_disturbance(shop, variation), new_rng(0)
    for row, sample_seed in zip(noise, sample_seeds(seed, SEARCH_STREAM, count), strict=True):
        rng[0] = sample_seed
        disturb(shop, disturbance, rng, row)
    return Scenarios(with_overtime(shop), noise)


def expected(shop: Shop, scenarios: Scenarios, candidate: Candidate) -> Candidate:
    """The candidate with its expected score. Its metrics stay the nominal ones."""
    metrics = np.zeros(METRIC_COUNT)
    score = expected_score(shop, scenarios, new_timing(shop), candidate.plan, metrics)
    return candidate._replace(score=score)


@kernel
def expected_score(
    shop: Shop, scenarios: Scenarios, timing: Timing, plan: Plan, scratch: Reals
) -> float:
    total = 0.0
    for sample in range(len(scenarios.noise)):
        total += sample_score(shop, scenarios, sample, timing, plan, scratch)
    return total / len(scenarios.noise)


@step
def sample_score(
    shop: Shop, scenarios: Scenarios, sample: int, timing: Timing, plan: Plan, scratch: Reals
) -> float:
    noise = scenarios.noise[sample]
    noisy = Timing(timing.slots, timing.holds, timing.unit_free_at, timing.last, noise)
    time_plan(scenarios.with_overtime, noisy, plan.order, plan.choice)
    return evaluate(shop, noisy, scratch)
