"""The part of the plan that is open to change, and its price.

Every path that the window can lengthen leaves it by a lane. So a job's end is the latest of each
lane's free time plus the outlook of that lane's next operation.
"""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Record
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.vectors import (
    WIDTH,
    Floats,
    larger,
    load,
    minus,
    plus,
    spread,
    store,
    times,
    total,
)
from shoploom.solver.search.sliding_window.state import Sweep


@inline
def run_cell(free_at: Floats, cell: Record) -> float:
    """Put an operation last in its lanes, and give its start."""
    start: float = max(free_at[cell.machine], free_at[cell.job])
    free_at[cell.machine] = start + cell.work
    free_at[cell.job] = start + (cell.work + cell.wait_after)
    return start


@step
def slide(data: ProblemData, sweep: Sweep, status: Record, first: int, end: int) -> None:
    """Neither edge of the window may go back."""
    for position in range(status.first, first):
        run_cell(sweep.entry_free_at, sweep.cells[position])
    for position in range(status.end, end):
        cell = sweep.cells[position]
        sweep.exit_row[cell.machine] = sweep.machine_row[cell.op]
        sweep.exit_row[cell.job] = cell.job_row
    status.first, status.end = first, end
    for position in range(first, end):
        cell = sweep.cells[position]
        sweep.is_exit[cell.job] = True
        for option in range(data.ops[cell.op].first_option, data.ops[cell.op].end_option):
            sweep.is_exit[data.options[option].machine] = True
    status.columns = _open_columns(data, sweep)
    _sort_lanes(sweep, status)


@inline
def _open_columns(data: ProblemData, sweep: Sweep) -> int:
    first_end_row, columns = len(data.ops) * len(sweep.dues), 0
    for job in range(len(data.jobs)):
        lane = len(data.machines) + job
        is_open = sweep.is_exit[lane] | (sweep.exit_row[lane] < first_end_row)
        columns = max(columns, is_open * (sweep.column_of[job] + 1))
    return columns


@inline
def _sort_lanes(sweep: Sweep, status: Record) -> None:
    """List the exits, and fold the other lanes into `least_ends`."""
    for column in range(0, status.columns, WIDTH):
        store(sweep.least_ends, column, spread(0))
    status.exit_count = 0
    for lane in range(len(sweep.exits)):
        if sweep.is_exit[lane]:
            sweep.is_exit[lane], sweep.exits[status.exit_count] = False, lane
            status.exit_count += 1
            continue
        free_at, row = spread(sweep.entry_free_at[lane]), sweep.exit_row[lane]
        for column in range(0, status.columns, WIDTH):
            ends = plus(free_at, load(sweep.outlook, row + column))
            store(sweep.least_ends, column, larger(ends, load(sweep.least_ends, column)))


@inline
def price_trial(sweep: Sweep, status: Record) -> float:
    """What the jobs in the open columns cost, with the window as it is in `sweep.trial`."""
    free_at, exits = sweep.free_at, sweep.exits[: status.exit_count]
    for lane in exits:
        free_at[lane] = sweep.entry_free_at[lane]
    for position in range(status.first, status.end):
        run_cell(free_at, sweep.trial[position])
    price = spread(0)
    for column in range(0, status.columns, WIDTH):
        ends = load(sweep.least_ends, column)
        for lane in exits:
            paths = load(sweep.outlook, sweep.exit_row[lane] + column)
            ends = larger(ends, plus(paths, spread(free_at[lane])))
        tardiness = larger(minus(ends, load(sweep.dues, column)), spread(0))
        price = plus(price, times(tardiness, load(sweep.slopes, column)))
        price = plus(price, times(ends, spread(status.flow_price)))
    return float(total(price))
