"""Makespan bounds from the energy, amount times time, that work takes from resources."""

from collections import Counter
from itertools import compress

import numpy as np

from shoploom.solver.bounds.capacity import BELOW_ROUNDING, finish, one_at_a_time
from shoploom.solver.bounds.support import FREEDOMS, MACHINE_TIME, RESTRICTIONS
from shoploom.solver.bounds.windows import Windows
from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import RUN, ProblemData
from shoploom.solver.runtime.arrays import Reals

SUPPORTS = RESTRICTIONS | MACHINE_TIME | FREEDOMS | Feature.OVERLAP

_MOST_POOLS = 64
_MOST_DEMANDS_SEEN = 2_000_000
"""Over all pools."""


def makespan_bound(data: ProblemData, windows: Windows) -> int:
    """Setups are left out, and so are the needs of an oven, which a load shares."""
    spans = data.demands[["first_member", "end_member"]].tolist()
    members = [frozenset(data.members[first:end].tolist()) for first, end in spans]
    in_run = np.where(data.demands["during"] & RUN, data.demands["amount"], 0)
    count = min(_MOST_POOLS, max(4, _MOST_DEMANDS_SEEN // (len(members) + len(data.options))))
    pools = {pool for pool, _ in Counter(members).most_common(count)}
    staff = compress(members, data.demands["is_staff"])
    bound = 0
    for pool in filter(None, pools | {frozenset().union(*staff)}):
        asked = np.where([each <= pool for each in members], in_run, 0)
        before = np.cumsum([0, *asked], dtype=object)
        amounts = before[data.options["end_demand"]] - before[data.options["first_demand"]]
        bound = max(bound, _pool_bound(data, windows, sorted(pool), amounts.astype(np.float64)))
    return bound


def _pool_bound(data: ProblemData, windows: Windows, pool: list[int], amounts: Reals) -> int:
    """`amounts` is what each option takes of the pool while it runs."""
    resources, firsts = data.resources[pool], data.ops["first_option"]
    capacity = float(resources["capacity"].sum(dtype=np.float64))
    energy = np.minimum.reduceat(amounts * data.options["work"], firsts)
    ops = np.flatnonzero(energy)
    if not len(ops) or not capacity:
        return 0
    at_full_rate = np.floor(energy[ops] / capacity * BELOW_ROUNDING).astype(np.int64)
    apart = np.flatnonzero(2 * np.minimum.reduceat(amounts, firsts) > capacity)
    begin, total = windows.head[ops].min(), energy.sum()
    return max(
        one_at_a_time(windows, ops, at_full_rate),
        one_at_a_time(windows, apart, windows.work[apart]),
        finish(data, resources, resources["capacity"], begin, total) + int(windows.tail[ops].min()),
    )
