"""One thread's plans, each held as a moment and an option for every operation.

Times are single floats that count the shop's grain. They only guide the search.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.grain import time_grain
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Records, record, table
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.runtime.vectors import WIDTH, Floats, aligned
from shoploom.solver.timing.prices import Prices


def _record(floats: str, indexes: str) -> np.dtype[np.void]:
    kinds = ((floats, np.float32), (indexes, np.int32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()])


ITEM = _record("moment start work wait_after", "job machine option bucket")
"""An operation. Those with an earlier `moment` are placed first."""
JOB = _record("free_at release due slope", "")
MACHINE = _record("free_at first_free_at", "hole_count")
STATUS = record(
    reals="temperature score best_score flow_price mean_work least_work", flags="has_improved"
)


class Inserter(NamedTuple):
    kept: Records
    trial: Records
    best: Records
    jobs: Records
    machines: Records
    holes: Floats
    """For each machine, the starts of its latest holes and then their ends: a vector each."""
    option_work: Floats
    order: Indexes
    bucket_ends: Indexes
    status: Records
    rng: Rng


def new_inserter(data: ProblemData, prices: Prices, rng: Rng) -> Inserter:
    grain, count = time_grain(data), len(data.ops)
    items = table(ITEM, count, job=data.ops["job"], wait_after=data.ops["wait_after"] / grain)
    items["wait_after"][data.jobs["end_op"] - 1] = 0
    work = (data.options["work"] / grain).astype(np.float32)
    return Inserter(
        kept=items,
        trial=items.copy(),
        best=items.copy(),
        jobs=table(
            JOB,
            len(data.jobs),
            release=np.maximum(data.jobs["ready_at"], data.jobs["leaves_at"]) / grain,
            due=data.jobs["due"] / grain,
            slope=(prices.tardiness + prices.weighted_tardiness * data.jobs["weight"]) * grain,
        ),
        machines=table(MACHINE, len(data.machines), first_free_at=data.machines["free_at"] / grain),
        holes=aligned(2 * WIDTH * len(data.machines)),
        option_work=work,
        order=np.zeros(count, np.int32),
        bucket_ends=np.zeros(2 * count + 1, np.int32),
        status=table(
            STATUS,
            4,
            flow_price=prices.flow * grain,
            mean_work=work.mean(),
            least_work=max(1.0, work.min()),
        ),
        rng=rng,
    )
