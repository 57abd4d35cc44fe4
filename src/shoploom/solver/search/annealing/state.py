"""One thread's walk through plans.

Invariant: the entries of the order before `timed` are placed, and `totals` holds what they cost.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.compiled.state import Timing, new_timing
from shoploom.solver.runtime.arrays import Flags, Indexes, Records, Ticks, record
from shoploom.solver.runtime.jit import bundle
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.search.annealing.shadow_prices import ShadowPrices, new_shadow_prices
from shoploom.solver.timing.plan import Plan

STATUS = record(
    ticks="first end timed cursor moves_left width lowest highest edits exit_count "
    "makespan max_tardiness best_makespan entries weigh_in",
    reals="temperature slack price score best_score reach hinge effort",
    flags="has_improved",
)
"""The window is `first`, `end`. `price` is the window's, hints and all, and `score` the plan's as
it was last timed whole. A move has made `edits`, and changed the order from `lowest` to `highest`.
`reach` is the length of a typical operation."""

TOTAL = record(ticks="makespan max_tardiness", reals="price hint", indexes="placed")
"""Of the entries before a position."""

EDIT = record(ticks="delay_until", indexes="op option", flags="joins")
"""What an operation had before the move."""

EXIT = record(ticks="reference slack", reals="slope hinge", indexes="machine kind")
"""How the rest of the plan feels a lane or an operation of the window. In the working time of
`machine`, each tick past `reference` costs `slope`, and each past the slack `hinge` more."""

MOST_EDITS = 64


@bundle
class Walk(NamedTuple):
    timing: Timing
    order: Indexes
    kept_order: Indexes
    position: Indexes
    choice: Indexes
    totals: Records
    kept_totals: Records
    edits: Records
    moments: Ticks
    """For each operation, what the order is sorted by."""
    carried: Indexes
    is_carried: Flags
    priced_at: Indexes
    """For each job, the entry in which its end was last priced."""
    shadow: ShadowPrices
    op_exits: Records
    lane_exits: Records
    next_on_machine: Indexes
    """For each machine, its first operation after the window."""
    is_exit: Flags
    best: Plan
    status: Records
    rng: Rng


def new_walk(data: ProblemData, rng: Rng, fills_gaps: bool) -> Walk:
    count = len(data.ops)

    def indexes(size: int = count) -> Indexes:
        return np.zeros(size, np.int32)

    return Walk(
        timing=new_timing(data),
        order=indexes(),
        kept_order=indexes(),
        position=indexes(),
        choice=indexes(),
        totals=np.zeros(count + 1, TOTAL),
        kept_totals=np.zeros(count + 1, TOTAL),
        edits=np.zeros(MOST_EDITS, EDIT),
        moments=np.zeros(count, np.int64),
        carried=indexes(),
        is_carried=np.zeros(count + len(data.anchors), np.bool_),
        priced_at=indexes(len(data.jobs)),
        shadow=new_shadow_prices(data),
        op_exits=np.zeros(count, EXIT),
        lane_exits=np.zeros(data.site_count, EXIT),
        next_on_machine=indexes(len(data.machines)),
        is_exit=np.zeros(data.site_count, np.bool_),
        best=Plan(
            indexes(), indexes(), np.zeros(count, np.int64), np.zeros(count, np.bool_), fills_gaps
        ),
        status=np.zeros(2, STATUS),
        rng=rng,
    )
