"""Annealing for lateness and flow time, in shops where every delay is a longest path.

A window slides along the plan. What follows the window is summed up in advance, so a move is
priced exactly by timing the window alone, and keeping it costs nothing more.
"""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.features import Feature, features_of
from shoploom.solver.compiled.metrics import MEAN_FLOW_TIME, MEAN_TARDINESS, WEIGHTED_TARDINESS
from shoploom.solver.compiled.model import ProblemData, has_choice, option_on, other_option
from shoploom.solver.compiled.state import new_timing
from shoploom.solver.runtime.arrays import NONE, Flags, Indexes, Record, Records, record
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below, exponential, new_rng, uniform
from shoploom.solver.runtime.vectors import (
    WIDTH,
    Floats,
    aligned,
    larger,
    load,
    minus,
    plus,
    spread,
    store,
    times,
    total,
)
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population import Cooling, Memetic, Regimen, Style
from shoploom.solver.search.tables import is_mostly, ready_times
from shoploom.solver.timing.plan import Candidate, Plan, in_time_order, time_plan
from shoploom.solver.timing.prices import (
    Prices,
    lateness_slopes,
    prices_of,
    typical_change,
    typical_work,
)

SUPPORTS = Feature.MACHINE_CHOICE | Feature.LAGS | Feature.UNLIMITED_MACHINES

_SUMS = [MEAN_TARDINESS, WEIGHTED_TARDINESS, MEAN_FLOW_TIME]


class Tuning(NamedTuple):
    least_objective_share: float = 0.8  # Of the objective. It prices only tardiness and flow time.
    most_jobs: int = 200  # A move's price grows with them, until the general annealer is quicker.
    most_operations: int = 20_000  # The outlook has a cell for each of them and each job.
    long: int = 3000  # Operations. Beyond so many, justification does not run.

    hot: float = 2.5  # Temperatures are shares of a typical move's price.
    warm: float = 1.0  # Where a child of two plans begins.
    cold: float = 0.1
    thorough: int = 3000  # Moves for each operation, which are enough however large the shop.
    fewest_episodes: int = 8  # A thread. With fewer, one long cooling replaces the population.
    hopeless: int = 12  # In temperatures: a rise that is not worth drawing a logarithm for.

    narrowest_window: int = 24  # Widths are drawn, so that the edges differ from sweep to sweep.
    widest_window: int = 56
    moves_per_window: int = 50  # A window is one of a budget's `iterations`.
    reassign_chance: float = 0.4  # For an operation that has a choice.
    stay_chance: float = 0.3  # That a reassigned operation keeps its position.
    go_on_chance: float = 0.45  # That a move passes one more operation of its machine.
    jump_chance: float = 0.65  # That what is carried along may pass work on its own machine.


TUNING = Tuning()


def suits(data: ProblemData) -> bool:
    """Whether it should work alone. Jobs that all compete at once must be reordered as wholes."""
    load = typical_work(data) * len(data.ops) / data.site_count
    arrive_in_turn = np.ptp(data.jobs["ready_at"]) > load / 2
    return can_price(data) and bool(arrive_in_turn or len(data.ops) > TUNING.long)


def can_price(data: ProblemData) -> bool:
    is_small = len(data.jobs) <= TUNING.most_jobs and len(data.ops) <= TUNING.most_operations
    is_modelled = features_of(data) in SUPPORTS
    return is_small and is_modelled and is_mostly(data, _SUMS, TUNING.least_objective_share)


def start(context: Context, first: Candidate) -> Search:
    data, seed = context.data, context.seed
    return Memetic(context, first, lambda thread: SweepImprover(data, new_rng(seed, thread)))


class SweepImprover(Cooling):
    """Sweeps as an episode of the memetic search."""

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        prices = prices_of(data)
        self.data, self.sweep = data, new_sweep(data, prices, rng)
        self.status, self.timing = self.sweep.status[0], new_timing(data)
        self.scale = typical_change(data) or 1.0
        self.steps_per_second = 2e7 / (len(data.jobs) + 200)

    def regimen(self, steps: float, threads: int) -> Regimen:
        ops = len(self.data.ops)
        return self.divide(steps, threads, max(20.0, ops * ops / 5), TUNING.fewest_episodes)

    def begin(self, plan: Plan, effort: int, style: Style, is_child: bool) -> None:
        time_plan(self.data, self.timing, plan)
        begin(self.data, self.sweep, in_time_order(self.data, self.timing))
        ops = len(plan.order)
        thoroughness = min(1.0, effort * TUNING.moves_per_window / ops / min(TUNING.thorough, ops))
        self.heat(effort, TUNING.warm if is_child else TUNING.hot, TUNING.cold, thoroughness)

    def walk_at(self, heat: float, steps: int) -> None:
        self.status["temperature"] = self.scale * heat
        anneal_windows(self.data, self.sweep, steps)

    def best(self) -> Plan:
        return Plan(self.sweep.best_order, self.sweep.best_choice)


# One thread's sweep. Lanes are the machines, then the jobs. Times are counts of the shop's grain.
# The times are single floats and only guide the search; the placement rule times what it finds.

CELL = record(indexes="op option machine job job_row", floats="work wait_after moment")
"""An operation at its place in the plan. `machine` and `job` are lanes."""

STATUS = record(
    ticks="first end columns exit_count",
    reals="temperature score best_score window_score flow_price",
    flags="best_is_saved has_improved",
)
"""The window is `first`, `end`. Only the first `columns` jobs end in it or after it."""

UNREACHED = -1e30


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
    ready, wait_after = ready_times(data)[jobs["first_op"]], np.zeros(count, np.int64)
    wait_after[data.arcs["source"][data.out_arcs]] = data.arcs["lag"][data.out_arcs]
    slopes = lateness_slopes(data, prices) * grain
    status = np.zeros(2, STATUS)
    status["flow_price"] = prices.flow * grain
    return Sweep(
        cells=np.zeros(count, CELL),
        trial=np.zeros(count, CELL),
        carried=np.zeros(TUNING.widest_window, CELL),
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


@kernel
def anneal_windows(data: ProblemData, sweep: Sweep, windows: int) -> None:
    """Try moves at the status's temperature. The best plan is kept current."""
    status = sweep.status[0]
    for _ in range(windows):
        _next_window(data, sweep, status)
        for _ in range(TUNING.moves_per_window):
            first, end = try_move(data, sweep, status)
            if first < end:
                keep = _judge(sweep, status)
                source, target = (sweep.trial, sweep.cells) if keep else (sweep.cells, sweep.trial)
                for position in range(first, end):
                    target[position] = source[position]
    if not status.best_is_saved:
        _save_best(sweep, status)


@inline
def _next_window(data: ProblemData, sweep: Sweep, status: Record) -> None:
    width = TUNING.narrowest_window + below(
        sweep.rng, TUNING.widest_window - TUNING.narrowest_window
    )
    first = (status.first + status.end + 1) // 2
    if status.end == len(sweep.cells):
        prepare(data, sweep)
        first = status.first = status.end = 0
    slide(data, sweep, status, first, min(max(first + width, status.end + 1), len(sweep.cells)))
    status.window_score = price_trial(sweep, status)
    if first == 0:
        # Every column is open here, so rounding does not add up from one sweep to the next.
        status.score = status.window_score
        if status.best_score == math.inf:
            status.best_score = status.score


@inline
def _judge(sweep: Sweep, status: Record) -> bool:
    price = price_trial(sweep, status)
    change = price - status.window_score
    if change > 0 and (
        change > TUNING.hopeless * status.temperature
        or change > status.temperature * exponential(sweep.rng)
    ):
        return False
    if change > 0 and not status.best_is_saved:
        _save_best(sweep, status)
    status.window_score = price
    status.score += change
    if change < 0 and status.score < status.best_score:
        status.best_score, status.best_is_saved = status.score, False
    return True


@inline
def _save_best(sweep: Sweep, status: Record) -> None:
    for position in range(len(sweep.cells)):
        cell = sweep.cells[position]
        sweep.best_order[position], sweep.best_choice[cell.op] = cell.op, cell.option
    status.best_is_saved = status.has_improved = True


# Changes to the window, made on `Sweep.trial`. Each gives the range of positions it touched.


@inline
def try_move(data: ProblemData, sweep: Sweep, status: Record) -> tuple[int, int]:
    rng = sweep.rng
    origin = status.first + below(rng, status.end - status.first)
    cell = sweep.trial[origin]
    left = cell.machine
    reassigns = has_choice(data, cell.op) and uniform(rng) < TUNING.reassign_chance
    if reassigns:
        _choose(data, sweep, cell, other_option(data, rng, cell.op, cell.option))
        if uniform(rng) < TUNING.stay_chance:
            return origin, origin + 1
    target = _along_machine(sweep, status, origin, 2 * below(rng, 2) - 1)
    if target == origin:
        return origin, origin + reassigns
    if reassigns and uniform(rng) < 0.5:
        in_return = option_on(data, sweep.trial[target].op, left)
        if in_return != NONE:
            _choose(data, sweep, sweep.trial[target], in_return)
            if uniform(rng) < 0.5:
                return min(origin, target), max(origin, target) + 1
    _relocate(sweep, origin, target, uniform(rng) < TUNING.jump_chance)
    return min(origin, target), max(origin, target) + 1


@inline
def _choose(data: ProblemData, sweep: Sweep, cell: Record, option: int) -> None:
    cell.option, cell.machine = option, data.options[option].machine
    cell.work = sweep.option_work[option]


@inline
def _along_machine(sweep: Sweep, status: Record, origin: int, direction: int) -> int:
    """A near position of the same machine in the window, or `origin` if there is none."""
    machine, target, position = sweep.trial[origin].machine, origin, origin + direction
    while status.first <= position < status.end:
        if sweep.trial[position].machine == machine:
            target = position
            if uniform(sweep.rng) >= TUNING.go_on_chance:
                break
        position += direction
    return target


@inline
def _relocate(sweep: Sweep, origin: int, target: int, jump: bool) -> None:
    """Take a cell past another, with the cells of its job on the way.

    Without `jump` those keep their places on their machines, and so take more along. Lanes share
    the bits of a mask, which at worst carries a cell that could have stayed.
    """
    cells, carried = sweep.trial, sweep.carried
    direction = 1 if target > origin else -1
    carried[0] = cells[origin]
    jobs, machines, count, free = 1 << (carried[0].job & 63), 0, 1, origin
    for position in range(origin + direction, target + direction, direction):
        cell = cells[position]
        if (jobs >> (cell.job & 63) | machines >> (cell.machine & 63)) & 1:
            jobs |= 1 << (cell.job & 63)
            machines |= (not jump) << (cell.machine & 63)
            carried[count] = cell
            count += 1
        else:
            cells[free] = cell
            free += direction
    for index in range(count):
        cells[free + index * direction] = carried[index]


# The part of the plan that is open to change, and its price. Every path that the window can
# lengthen leaves it by a lane. So a job's end is the latest of each lane's free time plus the
# outlook of that lane's next operation.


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


# What a sweep works out before it sets off: the paths from each operation to each job's end.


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
