"""What a sweep works out before it sets off: the paths from each operation to each job's end."""

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.jit import inline, step
from shoploom.solver.runtime.rng import uniform
from shoploom.solver.runtime.vectors import WIDTH, larger, load, plus, spread, store
from shoploom.solver.search.sliding_window.state import UNREACHED, Sweep
from shoploom.solver.search.sliding_window.window import run_cell


@step
def prepare(data: ProblemData, sweep: Sweep) -> None:
    _sort_by_time(sweep)
    stride, outlook = len(sweep.dues), sweep.outlook
    first_end_row = len(data.ops) * stride
    for lane in range(len(sweep.exit_row)):
        sweep.exit_row[lane] = len(outlook) - stride
        sweep.entry_free_at[lane] = sweep.first_free_at[lane]
    columns = 0
    for position in range(len(sweep.cells) - 1, -1, -1):
        cell = sweep.trial[position] = sweep.cells[position]
        if cell.job_row >= first_end_row:
            _give_column(sweep, cell.job - len(data.machines), cell.job_row, columns)
            columns += 1
        row = cell.op * stride
        machine_row = sweep.machine_row[cell.op] = sweep.exit_row[cell.machine]
        for column in range(0, stride, WIDTH):
            in_job = plus(load(outlook, cell.job_row + column), spread(cell.wait_after))
            longest = larger(in_job, load(outlook, machine_row + column))
            store(outlook, row + column, plus(longest, spread(cell.work)))
        sweep.exit_row[cell.machine] = sweep.exit_row[cell.job] = row


@inline
def _give_column(sweep: Sweep, job: int, end_row: int, column: int) -> None:
    sweep.outlook[end_row + sweep.column_of[job]] = UNREACHED
    sweep.outlook[end_row + column] = 0
    sweep.column_of[job] = column
    sweep.dues[column], sweep.slopes[column] = sweep.job_terms[job, 0], sweep.job_terms[job, 1]


@inline
def _sort_by_time(sweep: Sweep) -> None:
    """By some moment between start and end, which changes no lane but varies the windows."""
    cells, held, share = sweep.cells, sweep.carried, uniform(sweep.rng)
    for lane in range(len(sweep.free_at)):
        sweep.free_at[lane] = sweep.first_free_at[lane]
    for position in range(len(cells)):
        held[0] = cells[position]
        held[0].moment = run_cell(sweep.free_at, held[0]) + share * held[0].work
        hole = position
        while hole > 0 and cells[hole - 1].moment > held[0].moment:
            cells[hole] = cells[hole - 1]
            hole -= 1
        cells[hole] = held[0]
