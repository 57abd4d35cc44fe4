"""Lines: machines on which a job's end follows from the end of the job before it.

The order holds a mark for each line, followed by that line's jobs. The mark of line `k` is the
number of jobs plus `k`, and the first place always holds a mark.

Moves are priced from the few links that they change.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.model import NEVER, NO_KIND, ProblemData
from shoploom.solver.constraints.calendars import earliest_run
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, Ticks, record, table
from shoploom.solver.runtime.jit import bundle, inline, kernel, step
from shoploom.solver.runtime.rng import Rng, below
from shoploom.solver.search.job_sequence.decoder import (
    Decoder,
    Move,
    Walk,
    draw_limit,
    draw_move,
    make_move,
    mostly_small,
    only_options,
    ops_in_order,
    settle,
)
from shoploom.solver.search.job_sequence.idle_time import (
    Sequence,
    delays_for,
    new_sequence,
    postpone,
    slopes_around_due,
)
from shoploom.solver.search.job_sequence.tuning import TUNING
from shoploom.solver.search.tables import changeovers, option_owners, ready_times
from shoploom.solver.timing.plan import Plan
from shoploom.solver.timing.prices import Prices, job_price, peak_price, prices_of, typical_change

TASK = record(ticks="work ready", reals="price", indexes="row column option", flags="pausable")
"""A job on one line. The link between two tasks is at the first's row plus the second's column."""

LINK = record(ticks="setup", reals="price")

LINE = record(
    ticks="free_at end tardiness", reals="price", indexes="machine first_place end_place last_idle"
)
"""`tardiness` is the greatest. Behind the place `last_idle`, a change shifts later work alike."""

PLACE = record(ticks="end setup tardiness", reals="own_price price slope", indexes="line")
"""`own_price` is that of the task and its link. The rest sum up the line this far: `slope` is the
price of ending all its jobs a tick later."""


@bundle
class Lines(NamedTuple):
    tasks: Records
    """By line, and by job or mark."""
    links: Records
    successors: Indexes
    """For each job or mark, the jobs that follow it best. Empty where there are no setups."""
    lines: Records
    places: Records
    place_of: Indexes
    prices: Prices


class Layout(NamedTuple):
    """What never changes, and all threads share."""

    tasks: Records
    links: Records
    successors: Indexes
    machines: Indexes


def new_lines(data: ProblemData, layout: Layout, prices: Prices) -> tuple[Lines, Sequence]:
    count, size = layout.tasks.shape
    free_at = data.machines["free_at"][layout.machines]
    lines = table(LINE, count, machine=layout.machines, free_at=free_at)
    places, place_of = np.zeros(size, PLACE), np.zeros(size, np.int32)
    shop = Lines(layout.tasks, layout.links, layout.successors, lines, places, place_of, prices)
    return shop, new_sequence(size)


_MOVE_NANOSECONDS = 90


class LineDecoder(Decoder):
    hottest, coldest, tilt, sweeps = 0.15, 0.018, 2.5, 200

    def __init__(self, data: ProblemData, rng: Rng, layout: Callable[[], Layout]) -> None:
        self.machines = layout().machines
        super().__init__(data, rng, _MOVE_NANOSECONDS, marks=len(self.machines))
        self.shop, self.sequence = new_lines(data, layout(), self.prices)
        # Jobs that change places delay the rest only by the difference in setups.
        shift = float(self.shop.links["setup"].std()) + TUNING.least_shift * self.typical_shift
        self.scale += self.tick_price * (shift - self.typical_shift)
        self.typical_shift = shift

    def order_of(self, slots: Records) -> Indexes:
        last = slots[self.data.jobs["end_op"] - 1]
        marks = np.arange(len(self.machines))
        lines = np.minimum(np.searchsorted(self.machines, last["machine"]), marks[-1])
        ends = np.append(last["end"], np.full(len(marks), -1))
        return np.lexsort((ends, np.append(lines, marks))).astype(np.int32)

    def plan(self, order: Indexes) -> Plan:
        data, shop = self.data, self.shop
        adopt_lines(data, shop, self.sequence, order, 0, len(order))
        places = shop.places[shop.place_of[: len(data.jobs)]]
        choice = only_options(data)
        if len(data.ops) == len(data.jobs):
            choice[:] = shop.tasks["option"][places["line"], np.arange(len(places))]
        ends = np.ascontiguousarray(places["end"])
        # In order of time, so that tools and people go to who needs them first.
        jobs = np.lexsort((shop.place_of[: len(ends)], ends)).astype(np.int32)
        return Plan(ops_in_order(data, jobs), choice, delays_for(data, choice, ends))

    def _spend_credit(self) -> None:
        anneal(self.data, self.shop, self.sequence, self.walk)


# The two shops that are lines: one stage of machines, and a flow shop in which no job waits.

_WRONG_LINE = 1e9
"""Times the price of a careless move."""


def link_count(data: ProblemData) -> int:
    machines = data.options["machine"][np.unique(data.options["kind"], return_index=True)[1]]
    return int((np.bincount(machines) ** 2).sum())


def one_stage(data: ProblemData) -> Layout:
    """Every job has one operation."""
    options, prices, jobs = data.options, prices_of(data), len(data.jobs)
    machines = np.unique(options["machine"])
    tasks = np.zeros((len(machines), jobs + len(machines)), TASK)
    tasks["option"], tasks["price"] = NONE, _WRONG_LINE * (typical_change(data) or 1.0)
    tasks["ready"][:, :jobs], tasks["pausable"][:, :jobs] = ready_times(data), data.ops["pausable"]
    owners, links, first_link = option_owners(data), [], 0
    for line, machine in enumerate(machines):
        own, task = np.flatnonzero(options["machine"] == machine), tasks[line]
        # Of two options on one machine, the shorter is written last.
        own = own[np.argsort(-options["work"][own], kind="stable")]
        kinds = np.full(len(task), NO_KIND, np.int32)
        kinds[owners[own]] = options["kind"][own]
        kinds[jobs + line] = data.machines["kind"][machine]
        met, task["column"] = np.unique(kinds, return_inverse=True)
        task["row"] = first_link + task["column"] * len(met)
        task["option"][owners[own]], task["work"][owners[own]] = own, options["work"][own]
        busy = options["work"][own] * (machine < data.site_count)
        task["price"][owners[own]] = prices.cost * options["cost"][own] - prices.idle * busy
        setups, costs = (each.ravel() for each in changeovers(data, met[:, None], met))
        price = prices.setup * setups + prices.cost * costs
        links.append(table(LINK, len(setups), setup=setups, price=price))
        first_link += len(setups)
    all_links = np.concatenate(links)
    return Layout(tasks, all_links, _successors(data, tasks, all_links), machines)


def no_wait_flow(data: ProblemData, starts: Ticks) -> Layout:
    """Each operation has a fixed start within its job, so jobs overlap by pairs (Piehler 1960).

    The overlap is a negative setup on the last machine.
    """
    jobs, prices = len(data.jobs), prices_of(data)
    options = data.options.reshape(jobs, -1)
    machines, starts = data.machines[options["site"][0]], starts.reshape(jobs, -1)
    ends = starts + options["work"]
    lengths = ends[:, -1]
    # The mark is a job that leaves each machine when that is free.
    leaves = np.vstack([ends, machines["free_at"]])
    leaves = leaves - leaves[:, -1:]
    kinds = np.vstack([options["kind"], machines["kind"]])
    links = np.zeros((jobs + 1, jobs), LINK)
    links["setup"] = np.iinfo(np.int64).min
    for stage in range(len(machines)):
        setups, costs = changeovers(data, kinds[:, stage, None], options["kind"][:, stage])
        links["setup"] = np.maximum(
            links["setup"], leaves[:, stage, None] + setups - starts[:, stage]
        )
        links["price"] += prices.setup * setups + prices.cost * costs
    ready = (ready_times(data).reshape(jobs, -1) - starts).max(axis=1)
    tasks = table(TASK, jobs + 1, row=np.arange(jobs + 1) * jobs, pausable=True)
    tasks["column"][:jobs] = range(jobs)
    tasks["work"][:jobs] = lengths
    tasks["ready"][:jobs] = ready
    tasks, links = tasks[None, :], links.ravel()
    return Layout(tasks, links, _successors(data, tasks, links), options["site"][0, -1:])


def _successors(data: ProblemData, tasks: Records, links: Records) -> Indexes:
    jobs, size = len(data.jobs), tasks.shape[1]
    lengths = links["setup"] if links["setup"].any() else links["price"]
    if not lengths.any() or not TUNING.neighbours < jobs <= TUNING.most_ranked:
        return np.zeros((0, TUNING.neighbours), np.int32)
    gaps = np.full((size, jobs), np.inf)
    for task in tasks[: max(1, TUNING.most_links // gaps.size)]:
        can = task["option"] != NONE
        on_line = lengths[task["row"][:, None] + task["column"][:jobs]]
        gaps = np.where(can[:, None] & can[:jobs], np.minimum(gaps, on_line), gaps)
    gaps = np.minimum(gaps, lengths.max()) - float(lengths.min())
    np.fill_diagonal(gaps, np.inf)
    # A job that is hard to get to from anywhere must still be someone's successor.
    for axis in (1, 0, 1, 0):
        gaps -= np.partition(gaps, 3, axis).take(range(3), axis).mean(axis, keepdims=True)
    turn = np.zeros(size)
    turn[:jobs] = np.argsort(np.argsort(data.jobs["due"], kind="stable"))
    gaps += np.abs(turn[:, None] - turn[:jobs]) * (1e-6 * np.ptp(lengths) / jobs)
    return np.array(np.argpartition(gaps, TUNING.neighbours)[:, : TUNING.neighbours], np.int32)


_DRAW, _BOUND, _JOB, _IDLING_JOB = 30, 35, 6, 25
"""Nanoseconds."""


@kernel
def anneal(data: ProblemData, shop: Lines, sequence: Sequence, walk: Walk) -> None:
    """The walk on lines. Its hint is the sum of their ends, which favours short setups."""
    status, order = walk.status[0], walk.order
    if not status.is_priced:
        adopt_lines(data, shop, sequence, order, 0, len(order))
        price, makespan, tardiness, ends = _other_lines(shop, NONE, NONE)
        score = price + peak_price(data, shop.prices, makespan, tardiness)
        settle(walk, 0, 0, math.inf, score, ends)
    while status.credit > 0:
        status.credit -= _DRAW
        a, b, c, d = draw_line_move(shop, order, walk.rng)
        if a < d:
            status.credit -= _BOUND + len(shop.lines)
            limit = draw_limit(walk)
            if not _is_hopeless(data, shop, walk, a, b, c, d, limit):
                _try(data, shop, sequence, walk, a, b, c, d, limit)


@inline
def _other_lines(shop: Lines, one: int, other: int) -> tuple[float, int, int, float]:
    """Their price, their last end, their greatest tardiness and the sum of their ends."""
    price, makespan, tardiness, ends = 0.0, 0, 0, 0.0
    for number in range(len(shop.lines)):
        line = shop.lines[number]
        if number != one and number != other:
            price, tardiness = price + line.price, max(tardiness, line.tardiness)
            makespan, ends = max(makespan, line.end), ends + line.end
    return price, makespan, tardiness, ends


@inline
def _is_hopeless(
    data: ProblemData, shop: Lines, walk: Walk, a: int, b: int, c: int, d: int, limit: float
) -> bool:
    one, other = shop.places[a - 1].line, shop.places[c - 1].line
    if a <= shop.lines[one].last_idle or c <= shop.lines[other].last_idle or shop.prices.tardy_job:
        return False
    rise, one_end, other_end = least_rise(shop, walk.order, a, b, c, d)
    price, makespan, tardiness, ends = _other_lines(shop, one, other)
    price += rise + shop.lines[one].price + shop.lines[other].price * (one != other)
    makespan = max(makespan, one_end, other_end)
    price += peak_price(data, shop.prices, makespan, max(tardiness, shop.places[a - 1].tardiness))
    return bool(price + walk.status[0].tilt * (ends + one_end + other_end * (one != other)) > limit)


@step
def _try(
    data: ProblemData,
    shop: Lines,
    sequence: Sequence,
    walk: Walk,
    a: int,
    b: int,
    c: int,
    d: int,
    limit: float,
) -> None:
    status, idles = walk.status[0], shop.prices.earliness > 0
    one, other = shop.places[a - 1].line, shop.places[c - 1].line
    price, makespan, tardiness, ends = _other_lines(shop, one, other)
    make_move(walk, a, b, c, d)
    # Idle time is priced as a credit for work, so a sum may still fall.
    most = math.inf if shop.prices.idle else limit
    for side in range(1 + (one != other)):
        behind, shift = (c - 1, d - c - (b - a)) if side else (a - 1, 0)
        if idles:
            behind = shop.lines[shop.places[behind].line].first_place
        own, end, late, count = run_line(
            data, shop, sequence, walk.trial, behind + 1 + shift, behind, most - price
        )
        price, ends = price + own, ends + end
        makespan, tardiness = max(makespan, end), max(tardiness, late)
        status.credit -= _BOUND + count * (_IDLING_JOB if idles else _JOB)
    score = price + peak_price(data, shop.prices, makespan, tardiness)
    if settle(walk, a, d, limit, score, ends):
        first, end = shop.lines[one].first_place, shop.lines[other].end_place
        adopt_lines(data, shop, sequence, walk.order, first, end)
        status.credit -= (end - first) * (_JOB + (_IDLING_JOB if idles else _JOB))


# Moves on lines, and a bound that dismisses most of them in constant time. A block that moves
# within a busy line shifts as a whole. Job prices are convex, so their sum grows by at least the
# shift times the sum of their slopes.

Front = tuple[int, int, float]
"""A line as far as it is built: the last task's row, its end, and the least rise in price."""


@inline
def draw_line_move(shop: Lines, order: Indexes, rng: Rng) -> Move:
    """No mark is in either block. If `a` is `d`, nothing came of the draw."""
    if len(shop.successors) and below(rng, 4):
        a, b, c, d = _guided_move(shop, order, rng)
    else:
        a, b, c, d = draw_move(rng, 1, len(order))
    if len(shop.lines) > 1:
        b = min(b, shop.lines[shop.places[a - 1].line].end_place)
        c = max(c, shop.lines[shop.places[d - 1].line].first_place + 1)
    return (a, b, c, d) if a < b or c < d else (a, a, a, a)


@inline
def _guided_move(shop: Lines, order: Indexes, rng: Rng) -> Move:
    """Cut the order in three places, so that one or two of the new links are short."""
    x = _cut(shop, rng, 1 + below(rng, len(order)))
    y = _successor(shop, order, rng, x)
    line = shop.lines[shop.places[y].line]
    if shop.places[x - 1].line != shop.places[y].line:
        z = _cut(shop, rng, y + mostly_small(rng, line.end_place - y))
        room = shop.lines[shop.places[x - 1].line].end_place - x
        w = _cut(shop, rng, x + below(rng, min(room, 2 * (z - y)) + 1) * below(rng, 2))
        return (x, w, y, z) if x < y else (y, z, x, w)
    if below(rng, 2):
        z = _successor(shop, order, rng, y)
    else:
        z = _cut(shop, rng, y + mostly_small(rng, line.end_place - y))
    if x < y < z:
        return x, y, y, z
    if y < z < x:
        return y, z, z, x
    if z < x < y:
        return z, x, x, y
    return x, x, x, x


@inline
def _successor(shop: Lines, order: Indexes, rng: Rng, cut: int) -> int:
    return int(shop.place_of[shop.successors[order[cut - 1], below(rng, TUNING.neighbours)]])


@inline
def _cut(shop: Lines, rng: Rng, place: int) -> int:
    """Often goes on to the end of a run of jobs that need no setup."""
    if place < len(shop.places) and shop.places[place].setup == 0 and below(rng, 2):
        while place < len(shop.places) and shop.places[place].setup == 0:
            place += 1
    return place


@inline
def least_rise(
    shop: Lines, order: Indexes, a: int, b: int, c: int, d: int
) -> tuple[float, int, int]:
    """A bound on the change in the lines' prices, and the new ends of the two that are touched."""
    one, other = shop.places[a - 1].line, shop.places[c - 1].line
    front = shop.tasks[one, order[a - 1]].row + 0, shop.places[a - 1].end, 0.0
    if one == other:
        front = _append(shop, order, one, front, c, d)
        front = _append(shop, order, one, front, b, c)
        front = _append(shop, order, one, front, a, b)
        front = _append(shop, order, one, front, d, shop.lines[one].end_place)
        return front[2], front[1], front[1]
    for place in range(c, d):
        front = _append(shop, order, one, front, place, place + 1)
    _, end, rise = _append(shop, order, one, front, b, shop.lines[one].end_place)
    front = shop.tasks[other, order[c - 1]].row + 0, shop.places[c - 1].end, rise
    for place in range(a, b):
        front = _append(shop, order, other, front, place, place + 1)
    front = _append(shop, order, other, front, d, shop.lines[other].end_place)
    return front[2], end, front[1]


@inline
def _append(shop: Lines, order: Indexes, line: int, front: Front, first: int, end: int) -> Front:
    if first == end:
        return front
    row, time, rise = front
    task, head, last = shop.tasks[line, order[first]], shop.places[first], shop.places[end - 1]
    link = shop.links[row + task.column]
    shift = time + link.setup + task.work - head.end
    rise += link.price + task.price - head.own_price
    rise += shift * (last.slope - shop.places[first - 1].slope)
    return int(shop.tasks[line, order[end - 1]].row), last.end + shift, rise


Outcome = tuple[float, int, int, int]
"""A line's price, its end, its greatest tardiness, and how many jobs were timed."""


@step
def run_line(
    data: ProblemData,
    shop: Lines,
    sequence: Sequence,
    order: Indexes,
    first: int,
    behind: int,
    limit: float,
) -> Outcome:
    """Time `order` from `first` to the next mark, behind what is now at the place `behind`.

    Where idle time pays, that must be a mark. A price above the limit may be given as infinite.
    """
    before, prices = shop.places[behind], shop.prices
    line, lane = before.line, shop.lines[before.line].machine
    machine, row = data.machines[lane], shop.tasks[line, order[first - 1]].row
    price, end, tardiness, count = before.price, before.end, before.tardiness, 0
    while first + count < len(order) and order[first + count] < len(data.jobs):
        job, run = order[first + count], sequence.runs[count]
        task = shop.tasks[line, job]
        link, row = shop.links[row + task.column], task.row
        free_at = end if machine.anticipatory or link.setup < 0 else max(end, task.ready)
        unbroken = 0 if task.pausable else task.work
        end = earliest_run(data, machine, free_at, task.ready, link.setup, task.work, unbroken)[2]
        end = min(end, NEVER)
        run.job, run.end, run.span = job, end, link.setup + task.work
        run.price = link.price + task.price
        count += 1
        if not prices.earliness:
            price += run.price + job_price(prices, data.jobs[job], end)
            tardiness = max(tardiness, end - data.jobs[job].due)
            if price > limit:
                return math.inf, end, tardiness, count
    if prices.earliness:
        postpone(data, prices, sequence, lane, count)
        for run in sequence.runs[:count]:
            end = run.end
            price += run.price + job_price(prices, data.jobs[run.job], end)
            tardiness = max(tardiness, end - data.jobs[run.job].due)
    return price, end, tardiness, count


@kernel
def adopt_lines(
    data: ProblemData, shop: Lines, sequence: Sequence, order: Indexes, mark: int, until: int
) -> None:
    """Note the times of the line whose mark is at the place `mark`, and of all before `until`."""
    while mark < until:
        number = order[mark] - len(data.jobs)
        line, place = shop.lines[number], shop.places[mark]
        place.line, place.end = number, line.free_at
        place.price, place.slope, place.tardiness, place.setup = 0.0, 0.0, 0, 1
        line.price, line.end, line.tardiness, count = run_line(
            data, shop, sequence, order, mark + 1, mark, math.inf
        )
        line.first_place, line.end_place = mark, mark + 1 + count
        _note_places(data, shop, sequence, line)
        mark = line.end_place


@inline
def _note_places(data: ProblemData, shop: Lines, sequence: Sequence, line: Record) -> None:
    prices, on_time, line.last_idle = shop.prices, 0, line.first_place
    for index in range(line.first_place + 1, line.end_place):
        run = sequence.runs[index - line.first_place - 1]
        job, before, place = data.jobs[run.job], shop.places[index - 1], shop.places[index]
        shop.place_of[run.job], place.line, place.end = index, before.line, run.end
        place.setup = run.span - shop.tasks[place.line, run.job].work
        place.own_price = run.price
        place.price = before.price + run.price + job_price(prices, job, run.end)
        place.tardiness = max(before.tardiness, run.end - job.due)
        place.slope = before.slope + _slope(prices, job, run.end)
        if run.end > before.end + run.span:
            line.last_idle, on_time = index, 0
        if run.end == job.due:
            on_time = index
    if prices.earliness and on_time:
        # The job that is just on time holds its block in place, so their slopes cancel.
        block = max(line.last_idle - 1, line.first_place)
        excess = shop.places[line.end_place - 1].slope - shop.places[block].slope
        for index in range(on_time, line.end_place):
            shop.places[index].slope -= min(excess, 0.0)
    if not data.machines[line.machine].always_works:
        line.last_idle = line.end_place


@inline
def _slope(prices: Prices, job: Record, end: int) -> float:
    early, late = slopes_around_due(prices, job)
    return float((late if end > job.due else early) + prices.overdue * (end > job.deadline))
