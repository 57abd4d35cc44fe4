"""The chains of operations that decide when the plan, and each late job, ends."""

from collections.abc import Mapping

import numpy as np

from shoploom.domain.ticks import FOREVER
from shoploom.solver.report.hours import Column, column
from shoploom.solver.report.timetable import NO_ROW, Timetable
from shoploom.solver.report.waits import Edges, Waits

_ABOUT_LATENESS = {"mean_tardiness", "max_tardiness", "tardy_jobs", "weighted_tardiness"}


def critical_rows(table: Timetable, waits: Waits, weights: Mapping[str, float]) -> list[bool]:
    """Follows back what each row waited for, from the last end and from the late jobs that count.

    An oven load is critical as a whole.
    """
    counts_lateness = not _ABOUT_LATENESS.isdisjoint(weights)
    deciding_ends = np.full(len(table.instance.jobs), -1)
    for job, end in table.completions.items():
        is_late = (counts_lateness and table.tardiness(job)) or table.past_deadline(job)
        if is_late or end == table.makespan:
            deciding_ends[job] = end
    sources, targets = _blockers(table, waits)
    order = np.argsort(targets, kind="stable")
    blockers = sources[order].tolist()
    firsts = np.searchsorted(targets[order], np.arange(len(table) + 1)).tolist()
    frontier = table.leader[table.end == deciding_ends[table.job]].tolist()
    is_critical = bytearray(len(table))
    while frontier:
        if not is_critical[row := frontier.pop()]:
            is_critical[row] = True
            frontier += blockers[firsts[row] : firsts[row + 1]]
    flags: list[bool] = np.frombuffer(is_critical, bool)[table.leader].tolist()
    return flags


def _blockers(table: Timetable, waits: Waits) -> tuple[Column, Column]:
    """For each row, the predecessors that leave it the least slack. A kept pin waits for none."""
    instance, rows = table.instance, np.arange(len(table))
    anticipates = np.array([machine.setup.anticipatory for machine in instance.machines])
    needs_job_at = np.where(anticipates[table.machine], table.start, table.setup_start)
    releases = column([max(job.release, 0) for job in instance.jobs])[table.job]
    previous = table.machine_previous
    kinds = [
        (Edges(np.full(len(table), NO_ROW), rows, releases), needs_job_at),
        (waits.arrivals, needs_job_at),
        (waits.material, table.start),
        (waits.max_waits, table.end),
        (waits.resources, table.setup_start),
        (Edges(previous, rows, table.end[previous]).where(previous != NO_ROW), table.setup_start),
    ]
    sources, targets, ready = map(np.concatenate, zip(*(edges for edges, _ in kinds), strict=True))
    until = np.concatenate([moments[edges.target] for edges, moments in kinds])
    slack = np.maximum(until - ready, 0)
    on_machine = np.flatnonzero((slack > 0) & (table.end > table.start)[targets])
    slack[on_machine] = table.hours.between(
        table.machine[targets[on_machine]], ready[on_machine], until[on_machine]
    )
    targets = table.leader[targets]
    least = np.full(len(table), FOREVER)
    np.minimum.at(least, targets, slack)
    for row in table.pinned:
        if (pin := table.operations[row].pin) and table.start[row] <= pin.start:
            least[table.leader[row]] = -1
    is_tight = (slack == least[targets]) & (sources != NO_ROW)
    return table.leader[sources[is_tight]], targets[is_tight]
