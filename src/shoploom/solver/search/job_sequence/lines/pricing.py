"""The exact times and price of a line."""

import math

from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import Indexes, Record
from shoploom.solver.runtime.jit import inline, kernel, step
from shoploom.solver.search.job_sequence.idle_time import Sequence, postpone, slopes_around_due
from shoploom.solver.search.job_sequence.lines.state import Lines
from shoploom.solver.timing.prices import Prices, job_price
from shoploom.solver.timing.working_time import earliest_run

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
