"""What each row had to wait for, apart from its machine: other rows, resources and material."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from shoploom.domain.arcs import Arc, arcs
from shoploom.domain.model import Instance
from shoploom.domain.rules import transport_time
from shoploom.domain.ticks import FOREVER
from shoploom.domain.working_time import WorkingTime
from shoploom.solver.report.hours import Column, column
from shoploom.solver.report.timetable import NO_ROW, Timetable


class Edges(NamedTuple):
    """Each target could not go ahead before `ready`, because of its source, which may be NO_ROW."""

    source: Column
    target: Column
    ready: Column

    @classmethod
    def of(cls, triples: list[tuple[int, int, int]]) -> "Edges":
        return cls(*np.array(triples, np.int64).reshape(-1, 3).T)

    def where(self, mask: NDArray[np.bool_]) -> "Edges":
        return Edges(self.source[mask], self.target[mask], self.ready[mask])

    def latest(self, rows: int) -> Column:
        """When each row is free of all of them."""
        latest = np.zeros(rows, np.int64)
        np.maximum.at(latest, self.target, self.ready)
        return latest


class Waits:
    def __init__(self, table: Timetable) -> None:
        self.table = table
        self.arrivals, self.max_waits = self._precedences()
        """The second run backwards: their `ready` is the earliest end that keeps a maximum wait."""
        self.resources = Edges.of(_resource_waits(table))
        """Their `ready` is for the target's `setup_start`."""
        self.material = Edges.of(_material_waits(table))

    def _precedences(self) -> tuple[Edges, Edges]:
        table = self.table
        found = [*arcs(table.instance), *_open_job_arcs(table)]
        fields = list(zip(*found, strict=True)) or [()] * len(Arc._fields)
        source_job, source, target_job, target, lag, is_transported, max_lag = map(
            column, fields[:7]
        )
        firsts = column([0, *accumulate(len(job.operations) for job in table.instance.jobs)])
        rows = np.full(firsts[-1], NO_ROW)
        rows[firsts[table.job] + table.step] = np.arange(len(table))
        source, target = rows[firsts[source_job] + source], rows[firsts[target_job] + target]
        placed = (source != NO_ROW) & (target != NO_ROW)
        source, target, max_lag = source[placed], target[placed], max_lag[placed]
        moving = _transport(table.instance, table.machine[source], table.machine[target])
        leaves = _leaving_times(table, source, target, np.array(fields[7], float)[placed])
        arrivals = Edges(source, target, leaves + lag[placed] + moving * is_transported[placed])
        backwards = Edges(target, source, table.start[target] - max_lag)
        return arrivals, backwards.where(max_lag < FOREVER)


def _open_job_arcs(table: Timetable) -> list[Arc]:
    """The order that the plan chose."""
    is_open = np.array([job.is_open for job in table.instance.jobs], bool)
    places = [table.placements[row] for row in table.by_job[is_open[table.job[table.by_job]]]]
    jobs = table.instance.jobs
    return [
        Arc(job, step, job, after.operation, jobs[job].operations[step].wait_after)
        for (job, step, *_), after in pairwise(places)
        if job == after.job
    ]


def _transport(instance: Instance, origins: Column, destinations: Column) -> Column:
    transport, count = instance.transport, len(instance.machines)
    if not transport.between:
        return np.where(origins == destinations, 0, transport.default)
    pairs, which = np.unique(origins * count + destinations, return_inverse=True)
    return column([transport_time(transport, *divmod(p, count)) for p in pairs.tolist()])[which]


def _leaving_times(
    table: Timetable, source: Column, target: Column, shares: NDArray[np.float64]
) -> Column:
    """The source's end, or earlier where its first and last transfer batches both allow it."""
    leaves = table.end[source]
    for arc in np.flatnonzero(shares < 1).tolist():
        before, after, share = source[arc], target[arc], shares[arc]
        first_batch = math.ceil(share * table.processing[before])
        made = table.times[table.machine[before]].finish(int(table.start[before]), first_batch)
        head_start = round((math.ceil(1 / share - 1e-9) - 1) * share * table.processing[after])
        leaves[arc] = min(leaves[arc], max(made, leaves[arc] - head_start))
    return leaves


def _resource_waits(table: Timetable) -> list[tuple[int, int, int]]:
    """For what a row takes at first: who last gave some of it back, and when it came to work."""
    returns: list[list[tuple[int, int]]] = [[] for _ in table.instance.resources]
    for row, holds in table.holds.items():
        for hold in holds:
            returns[hold.resource].append((hold.end, row))
    for each in returns:
        each.sort()
    waits = []
    for row, holds in table.holds.items():
        placement = table.placements[row]
        for resource, _, taken, *_ in holds:
            if taken > placement.start:
                continue
            lead = taken - placement.setup_start
            if count := bisect_right(returns[resource], (taken, len(table))):
                end, holder = returns[resource][count - 1]
                waits.append((holder, row, end - lead))
            time = cast(WorkingTime | None, table.instance.resources[resource].timeline)
            if time and taken and not time.between(taken - 1, taken):
                waits.append((NO_ROW, row, taken - lead))
    return waits


def _material_waits(table: Timetable) -> list[tuple[int, int, int]]:
    """When the supply first covered a row, after all that started before it."""
    materials = table.instance.materials
    if not materials:
        return []
    supplies = [
        list(accumulate((quantity for _, quantity in each.deliveries), initial=each.stock))
        for each in materials
    ]
    used, waits = [0] * len(materials), []
    for row in np.argsort(table.start, kind="stable").tolist():
        for index, quantity in table.operations[row].consumes:
            used[index] += quantity
            if quantity and (count := bisect_left(supplies[index], used[index])):
                deliveries = materials[index].deliveries
                at = deliveries[count - 1][0] if count <= len(deliveries) else FOREVER
                ready = min(at, materials[index].lead_time, table.placements[row].start)
                waits.append((NO_ROW, row, ready))
    return waits
