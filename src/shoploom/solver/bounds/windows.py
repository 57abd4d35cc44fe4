"""How early each operation could start, and how much must follow it, in an empty shop."""

import math
from typing import NamedTuple

import numpy as np

from shoploom.solver.bounds.support import FREEDOMS, MACHINE_TIME, RESTRICTIONS
from shoploom.solver.compiled.features import Feature
from shoploom.solver.compiled.model import NEVER, RUN, ProblemData
from shoploom.solver.constraints.calendars import earliest_run
from shoploom.solver.constraints.links import transport_time
from shoploom.solver.constraints.overlap import batch_count
from shoploom.solver.construct.serial import any_order
from shoploom.solver.runtime.arrays import NONE, Indexes, Record, Records, Ticks, record, table
from shoploom.solver.runtime.jit import bundle, inline, kernel, step

SUPPORTS = RESTRICTIONS | MACHINE_TIME | FREEDOMS | Feature.OVERLAP

_MOST_ROUTES = 100
"""Past this many pairs of machines, the least transport time is taken as zero."""

_SERIES = record(ticks="head length longest_wait", indexes="ops_left")
"""The operations of an open job, which come one after another in some order."""


@bundle
class Windows(NamedTuple):
    """All but the last two are for each operation, and the first three for anchors too."""

    head: Ticks
    end: Ticks
    work: Ticks
    """On the fastest machine."""
    tail: Ticks
    """The least time from its end to the end of all that waits for it."""
    span: Ticks
    """The same from its start."""
    job_end: Ticks
    series: Records


def find_windows(data: ProblemData, not_before: Ticks) -> Windows:
    work = np.minimum.reduceat(data.options["work"], data.ops["first_option"])
    jobs, anchors = data.jobs, data.anchors
    windows = Windows(
        head=np.append(not_before, anchors["start"]),
        end=np.append(np.zeros_like(work), anchors["end"]),
        work=np.append(work, anchors["work"]),
        tail=np.zeros_like(work),
        span=np.zeros_like(work),
        job_end=jobs["settled_until"].copy(),
        series=table(_SERIES, len(jobs), head=NEVER, ops_left=jobs["end_op"] - jobs["first_op"]),
    )
    _fill(data, any_order(data), windows)
    return windows._replace(head=windows.head[: len(work)], work=work)


@kernel
def _fill(data: ProblemData, order: Indexes, windows: Windows) -> None:
    for op in order:
        _fill_head(data, op, windows)
        _add_to_job(data, op, windows)
    for position in range(len(order) - 1, -1, -1):
        _fill_tail(data, order[position], windows)


@inline
def _fill_head(data: ProblemData, op: int, windows: Windows) -> None:
    operation = data.ops[op]
    ready = max(operation.ready_at, windows.head[op])
    if operation.is_open:
        ready = max(ready, data.jobs[operation.job].leaves_at)
    last_batch_at, last_share = 0, 0.0
    for arc in data.arcs[operation.first_arc : operation.end_arc]:
        lag, leaves_at = _least_lag(data, arc), windows.end[arc.source]
        if batch_count(arc.transfer_share) > 1:
            last_batch_at, last_share = leaves_at + lag, _last_share(arc)
            first_batch = _part_of(windows.work[arc.source], arc.transfer_share)
            leaves_at = windows.head[arc.source] + first_batch
        elif not arc.is_transported and arc.source < len(data.ops):
            # It waits for the whole job.
            leaves_at = windows.job_end[data.ops[arc.source].job]
        ready = max(ready, min(leaves_at + lag, NEVER))
    windows.head[op] = windows.end[op] = NEVER
    for option in data.options[operation.first_option : operation.end_option]:
        start, end = _earliest(data, operation, option, ready)
        end = max(end, last_batch_at + _part_of(option.work, last_share))
        if _takes_its_time_exactly(data, option):
            start = end - option.work
        windows.head[op], windows.end[op] = min(windows.head[op], start), min(windows.end[op], end)


@inline
def _add_to_job(data: ProblemData, op: int, windows: Windows) -> None:
    operation = data.ops[op]
    series, end = windows.series[operation.job], windows.end[op]
    if operation.is_open:
        series.head, series.ops_left = min(series.head, windows.head[op]), series.ops_left - 1
        series.length += windows.work[op] + operation.wait_after
        series.longest_wait = max(series.longest_wait, operation.wait_after)
        if series.ops_left == 0:
            end = max(end, series.head + series.length - series.longest_wait)
    windows.job_end[operation.job] = max(windows.job_end[operation.job], end)


@inline
def _fill_tail(data: ProblemData, op: int, windows: Windows) -> None:
    operation, work = data.ops[op], windows.work[op]
    tail = span = in_series = 0
    previous, rest = NONE, NEVER
    for index in data.out_arcs[operation.first_out : operation.end_out]:
        arc = data.arcs[index]
        lag, target = _least_lag(data, arc), int(arc.target)
        if batch_count(arc.transfer_share) > 1:
            last_batch = _part_of(windows.work[target], _last_share(arc))
            tail = max(tail, lag + last_batch + windows.tail[target])
            span = max(span, _part_of(work, arc.transfer_share) + lag + windows.span[target])
            continue
        tail = max(tail, lag + windows.span[target])
        if data.ops[target].is_open and lag >= 0 and target != previous:
            if previous == NONE or data.ops[previous].job != data.ops[target].job:
                in_series, rest = 0, NEVER
            in_series, rest = in_series + windows.work[target], min(rest, windows.tail[target])
            tail, previous = max(tail, in_series + rest), target
    is_alone = operation.end_option - operation.first_option == 1
    if is_alone and _takes_its_time_exactly(data, data.options[operation.first_option]):
        tail = max(tail, span - work)
    windows.tail[op], windows.span[op] = tail, max(span, work + tail)


@inline
def _earliest(data: ProblemData, operation: Record, option: Record, ready: int) -> tuple[int, int]:
    """By the machine's working time alone, and by that of each resource that it names alone."""
    machine, work = data.machines[option.machine], option.work
    # Settled time may be a load that is still to be joined, or this very pin.
    free_at = 0 if machine.batch_capacity or operation.reservation != NONE else machine.free_at
    unbroken = 0 if operation.pausable else work
    _, start, end = earliest_run(data, machine, free_at, ready, 0, work, unbroken)
    for demand in data.demands[option.first_demand : option.end_demand]:
        if demand.during & RUN and demand.end_member - demand.first_member == 1 and end < NEVER:
            resource = data.resources[data.members[demand.first_member]]
            _, start, there_until = earliest_run(data, resource, start, start, 0, work, unbroken)
            end = max(end, there_until)
    return start, end


@inline
def _takes_its_time_exactly(data: ProblemData, option: Record) -> bool:
    machine = data.machines[option.machine]
    needs_nothing = option.first_demand == option.end_demand
    return bool(machine.always_works and machine.batch_capacity == 0 and needs_nothing)


@inline
def _last_share(arc: Record) -> float:
    return float(max(0.0, 1.0 - (batch_count(arc.transfer_share) - 1) * arc.transfer_share))


@inline
def _part_of(work: int, share: float) -> int:
    """Rounded down, but not for an error of floating point."""
    return max(0, math.floor(work * (share - 1e-15) + 0.01))


@step
def _least_lag(data: ProblemData, arc: Record) -> int:
    if data.default_transport == NONE or not arc.is_transported:
        return int(arc.lag)
    target, least = data.ops[arc.target], NEVER
    options = data.options[target.first_option : target.end_option]
    if arc.source >= len(data.ops):
        site = data.anchors[arc.source - len(data.ops)].site
        for option in options:
            least = min(least, transport_time(data, site, option.site))
        return int(arc.lag + least)
    source = data.ops[arc.source]
    if (source.end_option - source.first_option) * len(options) > _MOST_ROUTES:
        return int(arc.lag)
    for origin in data.options[source.first_option : source.end_option]:
        for option in options:
            least = min(least, transport_time(data, origin.site, option.site))
    return int(arc.lag + least)
