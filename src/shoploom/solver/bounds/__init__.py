"""Lower bounds: for each metric, a value that no valid schedule can beat.

That means any schedule that the checker accepts, not only one that the placement rule can make.
"""

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.bounds import windows
from shoploom.solver.bounds.makespan import (
    MACHINE_SUPPORTS,
    SUPPLY_SUPPORTS,
    least_setups,
    makespan_bound,
    supplied_at,
)
from shoploom.solver.bounds.support import FREEDOMS, MACHINE_TIME, RESTRICTIONS
from shoploom.solver.compiled import metrics
from shoploom.solver.compiled.features import Feature, features_of
from shoploom.solver.compiled.model import NEVER, ProblemData
from shoploom.solver.runtime.arrays import NONE, Reals
from shoploom.solver.timing.compiler import Compiled, compile_instance

_GRAIN_SUPPORTS = RESTRICTIONS | MACHINE_TIME | FREEDOMS
"""Where the shortest makespan is a multiple of the grain. A transfer batch may take any time."""
_IDLE_SUPPORTS = RESTRICTIONS | FREEDOMS | Feature.OVERLAP


def metric_bounds(compiled: Compiled) -> Reals:
    data = _without_pins(compiled) if _has_pins_with_a_choice(compiled) else compiled.data
    bounds = data.goal.settled.copy()
    bounds[metrics.TOTAL_IDLE] = 0
    if len(data.ops):
        if len(data.reservations):
            # Work in front of a reservation can change its setup.
            bounds[metrics.TOTAL_SETUP] = 0
            saving = len(data.reservations) * data.pairs["cost"].max()
            bounds[metrics.TOTAL_COST] = max(0.0, bounds[metrics.TOTAL_COST] - saving)
        if (features := features_of(data)) in windows.SUPPORTS:
            _add_open_work(data, features, bounds)
    bounds[[metrics.MEAN_TARDINESS, metrics.MEAN_FLOW_TIME]] /= data.goal.job_count
    in_ticks = np.ones(metrics.METRIC_COUNT, np.bool_)
    in_ticks[[metrics.TARDY_JOBS, metrics.TOTAL_COST]] = False
    bounds[in_ticks] /= TICKS_PER_UNIT
    return bounds


def _add_open_work(data: ProblemData, features: Feature, bounds: Reals) -> None:
    not_before = data.ops["not_before"]
    if features in SUPPLY_SUPPORTS:
        not_before = np.maximum(not_before, supplied_at(data))
    found = windows.find_windows(data, not_before)
    _add_each_job_alone(data, found, bounds)
    makespan = makespan_bound(data, features, found)
    if features in _GRAIN_SUPPORTS:
        makespan = -(-makespan // data.grain) * data.grain
    bounds[metrics.MAKESPAN] = max(bounds[metrics.MAKESPAN], makespan)
    if features in MACHINE_SUPPORTS:
        bounds[metrics.TOTAL_SETUP] += least_setups(data).total.sum()
        bounds[metrics.TOTAL_COST] += _least_cost(data)
    if features in _IDLE_SUPPORTS:
        bounds[metrics.TOTAL_IDLE] = _least_idle(data, bounds[metrics.MAKESPAN])


def _add_each_job_alone(data: ProblemData, found: windows.Windows, bounds: Reals) -> None:
    jobs, ends = data.jobs, found.job_end
    tardiness = np.maximum(ends - jobs["due"], 0).astype(np.float64)
    bounds[metrics.MEAN_TARDINESS] += tardiness.sum()
    bounds[metrics.MAX_TARDINESS] = max(bounds[metrics.MAX_TARDINESS], tardiness.max())
    bounds[metrics.TARDY_JOBS] += np.count_nonzero(tardiness)
    bounds[metrics.WEIGHTED_TARDINESS] += (jobs["weight"] * tardiness).sum()
    bounds[metrics.MEAN_FLOW_TIME] += (ends - jobs["release"]).sum(dtype=np.float64)
    late_for_pins = (found.head - data.ops["not_before"])[data.ops["reservation"] != NONE]
    overdue = np.append(np.maximum(ends - jobs["deadline"], 0), late_for_pins)
    bounds[metrics.OVERDUE] += overdue.sum(dtype=np.float64)


def _least_cost(data: ProblemData) -> float:
    """In an oven an operation pays for its share of a full load, unless it may join a pin's."""
    ops, options = data.ops, data.options
    lanes = data.machines[options["machine"]]
    sizes = np.repeat(ops["size"], ops["end_option"] - ops["first_option"])
    share = np.minimum(1.0, sizes / np.maximum(lanes["batch_capacity"], 1))
    is_free = (lanes["first_reservation"] < lanes["end_reservation"]) | (lanes["free_at"] > 0)
    costs = options["cost"] + np.where(is_free, 0.0, lanes["load_rate"] * options["work"] * share)
    return float(np.minimum.reduceat(costs, ops["first_option"]).sum())


def _least_idle(data: ProblemData, makespan: float) -> float:
    options, settled = data.options, data.goal.settled
    busy = np.where(options["machine"] < data.site_count, options["work"], 0)
    busiest = np.maximum.reduceat(busy, data.ops["first_option"]).sum(dtype=np.float64)
    machines = np.count_nonzero(~data.machines["is_unlimited"][: data.site_count])
    settled_idle = settled[metrics.TOTAL_IDLE] - settled[metrics.TOTAL_SETUP]
    return max(0.0, float(machines * makespan - busiest + settled_idle))


def _has_pins_with_a_choice(compiled: Compiled) -> bool:
    """A pin's option and its escorts are picked before any search. A bound may not rely on them."""
    operations = map(compiled.settled.operation, compiled.settled.pinned.values())
    return any(not each.pin or len(each.allowed()) > 1 for each in operations)


def _without_pins(compiled: Compiled) -> ProblemData:
    """The problem in which a pin is only a machine and an earliest start."""
    starts = compiled.data.stretches["start"]
    ends = [row.end for row in compiled.settled.rows.values() if row.end < NEVER]
    horizon = max([int(starts[starts < NEVER].max(initial=0)), *ends]) + 1
    return compile_instance(compiled.instance, {}).reaching(horizon, 1).data
