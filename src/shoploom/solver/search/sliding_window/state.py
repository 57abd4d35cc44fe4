"""One thread's sweep. Lanes are the machines, then the jobs. Times are counts of the shop's grain.

The times are single floats and only guide the search; the placement rule times what it finds.
"""

from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Flags, Indexes, Records, Ticks, record
from shoploom.solver.runtime.bundles import bundle
from shoploom.solver.runtime.rng import Rng
from shoploom.solver.runtime.vectors import WIDTH, Floats, aligned
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, lateness_slopes

CELL = record(indexes="op option machine job job_row", floats="work wait_after moment")
"""An operation at its place in the plan. `machine` and `job` are lanes."""

STATUS = record(
    ticks="first end columns exit_count",
    reals="temperature score best_score window_score flow_price",
    flags="best_is_saved has_improved",
)
"""The window is `first`, `end`. Only the first `columns` jobs end in it or after it."""

UNREACHED = -1e30
NARROWEST_WINDOW, WIDEST_WINDOW = 24, 56


@bundle
class Sweep(NamedTuple):
    cells: Records
    trial: Records
    """Equal to `cells` between moves."""
    carried: Records
    option_work: Floats
    wait_after: Floats
    first_free_at: Floats
    entry_free_at: Floats
    """For each lane, when the work before the window leaves it free."""
    free_at: Floats
    outlook: Floats
    """A row for each operation, each job's end, and none: the longest path to each job's end."""
    machine_row: Indexes
    """For each operation, where in `outlook` the row of the next on its machine begins."""
    exit_row: Indexes
    """For each lane, the same for its first operation after the window."""
    exits: Indexes
    """The lanes that a move in the window can change."""
    is_exit: Flags
    job_terms: Floats
    """For each job, its due date and the price of lateness."""
    column_of: Indexes
    """Jobs take columns latest first, so those that are complete can be left off the end."""
    dues: Floats
    slopes: Floats
    least_ends: Floats
    """For each column, the longest path that avoids the window."""
    status: Records
    best_order: Indexes
    best_choice: Indexes
    rng: Rng


def new_sweep(data: ProblemData, prices: Prices, rng: Rng) -> Sweep:
    grain, jobs = data.grain, data.jobs
    count, lanes = len(data.ops), len(data.machines) + len(jobs)
    columns = -(-len(jobs) // WIDTH) * WIDTH
    ready, wait_after = _ready_times_and_waits(data)
    slopes = lateness_slopes(data, prices) * grain
    status = np.zeros(2, STATUS)
    status["flow_price"] = prices.flow * grain
    return Sweep(
        cells=np.zeros(count, CELL),
        trial=np.zeros(count, CELL),
        carried=np.zeros(WIDEST_WINDOW, CELL),
        option_work=(data.options["work"] / grain).astype(np.float32),
        wait_after=(wait_after / grain).astype(np.float32),
        first_free_at=(np.append(data.machines["free_at"], ready) / grain).astype(np.float32),
        entry_free_at=aligned(lanes),
        free_at=aligned(lanes),
        outlook=aligned((count + len(jobs) + 1) * columns, UNREACHED),
        machine_row=np.zeros(count, np.int32),
        exit_row=np.zeros(lanes, np.int32),
        exits=np.zeros(lanes, np.int32),
        is_exit=np.zeros(lanes, np.bool_),
        job_terms=np.column_stack([jobs["due"] / grain, slopes]).astype(np.float32),
        column_of=np.zeros(len(jobs), np.int32),
        dues=aligned(columns),
        slopes=aligned(columns),
        least_ends=aligned(columns),
        status=status,
        best_order=np.zeros(count, np.int32),
        best_choice=np.zeros(count, np.int32),
        rng=rng,
    )


def _ready_times_and_waits(data: ProblemData) -> tuple[Ticks, Ticks]:
    """When each job is there, and the lag from each operation to the next."""
    ready, waits = data.ops["ready_at"].copy(), np.zeros(len(data.ops), np.int64)
    inner, settled = data.arcs[data.out_arcs], data.arcs[data.arcs["source"] >= len(data.ops)]
    waits[inner["source"]] = inner["lag"]
    arrivals = data.anchors["end"][settled["source"] - len(data.ops)] + settled["lag"]
    np.maximum.at(ready, settled["target"], arrivals)
    return ready[data.jobs["first_op"]], waits


def begin(data: ProblemData, sweep: Sweep, plan: Plan) -> None:
    ops, cells, options = plan.order, sweep.cells, plan.choice[plan.order]
    job = data.ops["job"][ops]
    is_last = ops + 1 == data.jobs["end_op"][job]
    cells["op"], cells["option"], cells["job"] = ops, options, len(data.machines) + job
    cells["machine"], cells["work"] = data.options["machine"][options], sweep.option_work[options]
    cells["wait_after"] = sweep.wait_after[ops]
    cells["job_row"] = np.where(is_last, len(data.ops) + job, ops + 1) * len(sweep.dues)
    sweep.best_order[:], sweep.best_choice[:] = plan.order, plan.choice
    status = sweep.status[0]
    status["end"], status["best_score"], status["best_is_saved"] = len(ops), np.inf, True
