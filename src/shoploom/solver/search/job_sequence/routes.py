"""How jobs flow through the shop, and the times that do not depend on their order."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from shoploom.solver.compiled.features import minimises_makespan
from shoploom.solver.compiled.model import NO_DUE, ProblemData
from shoploom.solver.constraints.links import transport_time
from shoploom.solver.runtime.arrays import Indexes, Ticks
from shoploom.solver.runtime.jit import kernel
from shoploom.solver.search.tables import components, option_owners, ready_times


class Routes(NamedTuple):
    stage: Indexes
    """For each operation. Machines that can stand in for one another are one stage."""
    stage_count: int
    onward_share: float
    """Of the steps from one operation to the next, those that lead to a later stage."""
    visits_all: bool
    """Whether every job goes through every stage once, and in order."""


def routes_of(data: ProblemData) -> Routes:
    ops, jobs = data.ops, data.jobs
    sites, firsts = data.options["site"], ops["first_option"]
    alike = components(data.site_count, sites, sites[firsts][option_owners(data)])
    group = np.unique(alike[sites[firsts]], return_inverse=True)[1]
    count = int(group.max()) + 1
    follows = ops["job"][1:] == ops["job"][:-1]
    sources, targets = group[:-1][follows], group[1:][follows]
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
    for pair in np.unique(sources * count + targets).tolist():
        sorter.add(pair % count, pair // count)
    try:
        in_order = np.array(list(sorter.static_order()))
    except CycleError:
        position = np.arange(len(ops)) - jobs["first_op"][ops["job"]]
        in_order = np.argsort(np.bincount(group, position) / np.bincount(group), kind="stable")
    rank = np.argsort(in_order).astype(np.int32)
    onward = float((rank[sources] < rank[targets]).mean()) if follows.any() else 1.0
    return Routes(rank[group], count, onward, onward == 1 and len(ops) == count * len(jobs))


def counts_last_end(data: ProblemData) -> bool:
    """Whether nothing else has a price."""
    return minimises_makespan(data) and bool(data.jobs["deadline"].min() >= NO_DUE)


def starts_level(data: ProblemData) -> bool:
    """Whether all jobs and machines are ready at once."""
    ready = ready_times(data)[data.jobs["first_op"]]
    return bool(np.ptp(ready) == 0 and data.machines["free_at"].max() <= ready[0])


def routing_lags(data: ProblemData, *, transported: bool = True) -> Ticks:
    """For each operation of a chain, its least wait behind the one before, on first options."""
    lags = np.zeros(len(data.ops), np.int64)
    if transported:
        _fill_transport(data, lags)
    arcs = data.arcs[data.arcs["source"] < len(data.ops)]
    lags[arcs["target"]] += arcs["lag"]
    return lags


@kernel
def _fill_transport(data: ProblemData, times: Ticks) -> None:
    for op in range(1, len(times)):
        before, operation = data.ops[op - 1], data.ops[op]
        if before.job == operation.job:
            origin = data.options[before.first_option].site
            times[op] = transport_time(data, origin, data.options[operation.first_option].site)
