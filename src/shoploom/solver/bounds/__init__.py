"""Lower bounds: for each metric, a value that no valid schedule can beat."""

import numpy as np

from shoploom.schemas.floor.model import TICKS_PER_UNIT
from shoploom.solver import objective
from shoploom.solver.arrays import Indexes, Reals
from shoploom.solver.bounds.loads import least_setups, load_bound
from shoploom.solver.bounds.windows import find_windows
from shoploom.solver.shop.grain import time_grain
from shoploom.solver.shop.model import Shop


def metric_bounds(shop: Shop, order: Indexes) -> Reals:
    """`order` is that of any plan."""
    bounds = shop.goal.settled.copy()
    if len(shop.pins):
        # Work in front of a pin can shorten its setup.
        bounds[objective.TOTAL_SETUP] = 0
    bounds[objective.TOTAL_IDLE] = 0
    if len(shop.ops):
        _add_open_work(shop, order, bounds)
    bounds[[objective.MEAN_TARDINESS, objective.MEAN_FLOW_TIME]] /= shop.goal.job_count
    in_ticks = np.ones(objective.METRIC_COUNT, np.bool_)
    in_ticks[[objective.TARDY_JOBS, objective.TOTAL_COST]] = False
    bounds[in_ticks] /= TICKS_PER_UNIT
    return bounds


def _add_open_work(shop: Shop, order: Indexes, bounds: Reals) -> None:
    windows = find_windows(shop, order)
    ends = np.maximum(windows.job_end, shop.jobs["settled_until"])
    tardiness = np.maximum(ends - shop.jobs["due"], 0).astype(np.float64)
    setups = least_setups(shop)
    grain = time_grain(shop)
    makespan = -(-max(int(ends.max()), load_bound(shop, windows, setups)) // grain) * grain

    bounds[objective.MAKESPAN] = max(bounds[objective.MAKESPAN], makespan)
    bounds[objective.MEAN_TARDINESS] += tardiness.sum()
    bounds[objective.MAX_TARDINESS] = max(bounds[objective.MAX_TARDINESS], tardiness.max())
    bounds[objective.TARDY_JOBS] += np.count_nonzero(tardiness)
    bounds[objective.WEIGHTED_TARDINESS] += (shop.jobs["weight"] * tardiness).sum()
    bounds[objective.MEAN_FLOW_TIME] += (ends - shop.jobs["release"]).sum(dtype=np.float64)
    bounds[objective.TOTAL_SETUP] += setups.total.sum()
    firsts = shop.ops["first_option"]
    bounds[objective.TOTAL_COST] += np.minimum.reduceat(shop.options["cost"], firsts).sum()
    if len(shop.kinds) == 1 and not len(shop.stretches):
        busiest = np.maximum.reduceat(shop.options["work"], firsts).sum(dtype=np.float64)
        idle = shop.site_count * bounds[objective.MAKESPAN] - busiest
        bounds[objective.TOTAL_IDLE] = max(0.0, idle + shop.goal.settled[objective.TOTAL_IDLE])
