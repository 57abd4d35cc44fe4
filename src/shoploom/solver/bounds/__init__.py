"""Lower bounds: for each metric, a value that no valid schedule can beat."""

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.solver.bounds.loads import least_setups, load_bound
from shoploom.solver.bounds.windows import find_windows
from shoploom.solver.compiled.grain import time_grain
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals
from shoploom.solver.timing import objective


def metric_bounds(data: ProblemData, order: Indexes) -> Reals:
    """`order` is that of any plan."""
    bounds = data.goal.settled.copy()
    if len(data.pins):
        # Work in front of a pin can shorten its setup.
        bounds[objective.TOTAL_SETUP] = 0
    bounds[objective.TOTAL_IDLE] = 0
    if len(data.ops):
        _add_open_work(data, order, bounds)
    bounds[[objective.MEAN_TARDINESS, objective.MEAN_FLOW_TIME]] /= data.goal.job_count
    in_ticks = np.ones(objective.METRIC_COUNT, np.bool_)
    in_ticks[[objective.TARDY_JOBS, objective.TOTAL_COST]] = False
    bounds[in_ticks] /= TICKS_PER_UNIT
    return bounds


def _add_open_work(data: ProblemData, order: Indexes, bounds: Reals) -> None:
    windows = find_windows(data, order)
    ends = np.maximum(windows.job_end, data.jobs["settled_until"])
    tardiness = np.maximum(ends - data.jobs["due"], 0).astype(np.float64)
    setups = least_setups(data)
    grain = time_grain(data)
    makespan = -(-max(int(ends.max()), load_bound(data, windows, setups)) // grain) * grain

    bounds[objective.MAKESPAN] = max(bounds[objective.MAKESPAN], makespan)
    bounds[objective.MEAN_TARDINESS] += tardiness.sum()
    bounds[objective.MAX_TARDINESS] = max(bounds[objective.MAX_TARDINESS], tardiness.max())
    bounds[objective.TARDY_JOBS] += np.count_nonzero(tardiness)
    bounds[objective.WEIGHTED_TARDINESS] += (data.jobs["weight"] * tardiness).sum()
    bounds[objective.MEAN_FLOW_TIME] += (ends - data.jobs["release"]).sum(dtype=np.float64)
    bounds[objective.TOTAL_SETUP] += setups.total.sum()
    firsts = data.ops["first_option"]
    bounds[objective.TOTAL_COST] += np.minimum.reduceat(data.options["cost"], firsts).sum()
    if len(data.kinds) == 1 and not len(data.stretches):
        busiest = np.maximum.reduceat(data.options["work"], firsts).sum(dtype=np.float64)
        idle = data.site_count * bounds[objective.MAKESPAN] - busiest
        bounds[objective.TOTAL_IDLE] = max(0.0, idle + data.goal.settled[objective.TOTAL_IDLE])
