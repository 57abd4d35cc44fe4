"""Drawing the times that a day really brings, and scoring plans on them.

These are common random numbers: every plan is scored on the same samples, so differences are real.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.metrics import EXCEEDED, OVERDUE
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import NOISE, Timing, new_timing
from shoploom.solver.risk.replay import Replay, play, record
from shoploom.solver.runtime.arrays import NONE, Reals, Records, table
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.runtime.rng import Rng, new_rng, normal
from shoploom.solver.timing.objective import EXCESS_FACTOR, INVALID
from shoploom.solver.timing.plan import Candidate, assess

REPORT_STREAM, SEARCH_STREAM = 1_000_001, 1_000_002
"""A plan is reported on other samples than those on which it was chosen."""


class Disturbance(NamedTuple):
    variation: float
    now: int
    """A release varies by a share of how far it lies beyond this."""


def sample_seeds(seed: int, stream: int, count: int) -> Rng:
    """Each sample has its own seed, so that it is the same on whichever thread it is drawn."""
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=(stream,))
    return sequence.generate_state(count, np.uint64).astype(np.uint64)


@kernel
def disturb(data: ProblemData, disturbance: Disturbance, rng: Rng, noise: Records) -> float:
    """Draw one sample into `noise`, and return how far the releases moved in all."""
    variation = disturbance.variation
    for op in range(len(data.ops)):
        noise[op].work = _factor(rng, variation)
        if len(data.kinds) > 1:
            noise[op].setup = _factor(rng, variation)
        if data.default_transport != NONE:
            noise[op].transport = _factor(rng, variation)
    moved = 0.0
    for index in range(len(data.jobs)):
        job = data.jobs[index]
        if job.release > disturbance.now:
            slip = int((job.release - disturbance.now) * (_factor(rng, variation) - 1.0))
            earliest = job.ready_at if job.ready_at > job.release else disturbance.now
            for op in range(job.first_op, job.end_op):
                noise[op].release_slip = max(earliest, job.release + slip) - job.ready_at
            moved += slip
    return moved


@inline
def _factor(rng: Rng, variation: float) -> float:
    return max(0.0, 1.0 + variation * normal(rng))


Scenarios = Records
"""A row of noise for each sample."""

_FEWEST = 8
_MOST_PLACEMENTS = 200_000
_FAILURE_FACTOR = 2.0
"""A sample in which some work can never be done counts as so many times the stated score."""


def new_scenarios(data: ProblemData, variation: float, seed: int, most: int) -> Scenarios:
    """Up to `most` samples; fewer in a large shop, where each takes long and says more."""
    count = min(most, max(_FEWEST, _MOST_PLACEMENTS // len(data.ops)))
    noise = table(NOISE, count * len(data.ops), work=1.0, setup=1.0, transport=1.0)
    noise = noise.reshape(count, len(data.ops))
    disturbance, rng = Disturbance(float(variation), 0), new_rng(0)
    for row, sample_seed in zip(noise, sample_seeds(seed, SEARCH_STREAM, count), strict=True):
        rng[0] = sample_seed
        disturb(data, disturbance, rng, row)
    return noise


def expected(
    data: ProblemData, scenarios: Scenarios, replay: Replay, candidate: Candidate
) -> Candidate:
    """The candidate with its expected score. Its metrics stay the nominal ones."""
    nominal = new_timing(data)
    stated = assess(data, candidate.plan, nominal)
    score = expected_score(data, scenarios, replay, nominal, stated.score, stated.metrics)
    return candidate._replace(score=score)


@kernel
def expected_score(
    data: ProblemData,
    scenarios: Scenarios,
    replay: Replay,
    nominal: Timing,
    score: float,
    metrics: Reals,
) -> float:
    """Of a plan, given its timing, score and metrics at the stated times."""
    record(data, nominal, replay)
    total = 0.0
    for sample in range(len(scenarios)):
        total += sample_score(data, scenarios[sample], replay, score, metrics)
    return total / len(scenarios)


@step
def sample_score(
    data: ProblemData, noise: Records, replay: Replay, score: float, metrics: Reals
) -> float:
    """Of the recorded plan. Deadlines, pins and waits are judged at the stated times alone."""
    for op in range(len(noise)):
        replay.timing.noise[op] = noise[op]
    played = play(replay)
    return played + _penalty(data, metrics) if played < INVALID else _FAILURE_FACTOR * score


@inline
def _penalty(data: ProblemData, metrics: Reals) -> float:
    return float(data.goal.overdue_price * (metrics[OVERDUE] + EXCESS_FACTOR * metrics[EXCEEDED]))
