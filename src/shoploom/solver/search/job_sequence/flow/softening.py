"""Insertion under a soft makespan: the sum over all paths of exp(length / softness).

A large shop has many paths that are nearly critical, so few moves shorten the longest. This sum
gives credit for shortening any. Heads and tails work as before, with products for sums and sums
for maxima. Rows are kept in range by powers of `_HUGE`, which are counted.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.runtime.arrays import Indexes, Reals, Records
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.jit import inline, kernel
from shoploom.solver.runtime.rng import Rng, below, exponential
from shoploom.solver.runtime.vectors import Floats
from shoploom.solver.search.job_sequence.flow.insertion import PROGRESS

_HUGE = 2.0**64
_LOG_HUGE = math.log(_HUGE)
_MOST_EXPONENT = 60


@bundle
class SoftShop(NamedTuple):
    """A side is 0 for heads, and 1 for tails, whose machines are in reverse."""

    from_machine: Reals
    """By side, job and machine: the factor for a path that comes from the machine's last job."""
    from_job: Reals
    """Likewise, for one that comes from the job's last machine."""
    rows: Reals
    """By side, by how many jobs from that side, and by machine."""
    powers: Indexes
    progress: Records


def new_soft_shop(jobs: int, machines: int) -> SoftShop:
    rows = np.zeros((2, jobs + 1, machines))
    rows[:, 0, 0] = 1.0
    from_machine, from_job = np.zeros((2, 2, jobs, machines))
    powers = np.zeros((2, jobs + 1), np.int32)
    return SoftShop(from_machine, from_job, rows, powers, np.zeros(4, PROGRESS))


def soften(shop: SoftShop, work: Floats, lags: Floats, softness: float) -> None:
    """`softness` is a share of the spread of the times."""
    (jobs, machines), spread = work.shape, float(work.std())
    # Every path takes as many steps of each kind, so their usual lengths can be taken off.
    down = work.astype(float) - work.mean()
    waits = lags[:, 1:] - lags[:, 1:].mean() - spread * min(2.5, math.sqrt(jobs / machines))
    unit = max(softness * spread, (np.abs(down).max() + np.abs(waits).max()) / _MOST_EXPONENT, 1e-9)
    for side, direction in enumerate((1, -1)):
        shop.from_machine[side] = np.exp(down[:, ::direction] / unit)
        shop.from_job[side, :, 1:] = np.exp(
            (down[:, ::direction][:, 1:] + waits[:, ::direction]) / unit
        )
    shop.progress[0] = 0


@kernel
def reinsert_softly(shop: SoftShop, order: Indexes, rng: Rng, count: int, noise: float) -> None:
    """Move so many random jobs to their best places. `noise` is in units of the softness."""
    progress, last = shop.progress[0], len(order) - 1
    for _ in range(count):
        old = below(rng, len(order))
        job = order[old]
        for place in range(old, last):
            order[place] = order[place + 1]
        for place in range(min(progress.heads, old), last):
            _extend(shop, 0, place, order[place])
        for place in range(min(progress.tails, last - old), last):
            _extend(shop, 1, place, order[last - 1 - place])
        best, least = old, math.inf
        for place in range(len(order)):
            length = _length_with(shop, job, place, last - place)
            if -math.inf < length < least + 8 * noise:
                length -= noise * exponential(rng)
                if length < least:
                    best, least = place, length
        for place in range(last, best, -1):
            order[place] = order[place - 1]
        order[best], progress.heads, progress.tails = job, best, last - best


@inline
def _extend(shop: SoftShop, side: int, count: int, job: int) -> None:
    row, next_row = shop.rows[side, count], shop.rows[side, count + 1]
    from_machine, from_job = shop.from_machine[side, job], shop.from_job[side, job]
    paths = total = 0.0
    for machine in range(len(row)):
        paths = next_row[machine] = paths * from_job[machine] + row[machine] * from_machine[machine]
        total += paths
    power = int(total > _HUGE) - int(total < 1.0)
    shop.powers[side, count + 1] = shop.powers[side, count] + power
    if power:
        for machine in range(len(row)):
            next_row[machine] *= 1 / _HUGE if power > 0 else _HUGE


@inline
def _length_with(shop: SoftShop, job: int, ahead: int, behind: int) -> float:
    head, tail = shop.rows[0, ahead], shop.rows[1, behind]
    from_machine, from_job = shop.from_machine[0, job], shop.from_job[0, job]
    paths = total = 0.0
    for machine in range(len(head)):
        paths = paths * from_job[machine] + head[machine] * from_machine[machine]
        total += paths * tail[len(head) - 1 - machine]
    return float(np.log(total) + _LOG_HUGE * (shop.powers[0, ahead] + shop.powers[1, behind]))
