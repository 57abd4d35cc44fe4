"""Annealing for lateness and flow time, in shops where every delay is a longest path.

A window slides along the plan. What follows the window is summed up in advance, so a move is
priced exactly by timing the window alone, and keeping it costs nothing more.
"""

import numpy as np

from shoploom.solver.compiled.features import Feature, features_of
from shoploom.solver.compiled.metrics import MEAN_FLOW_TIME, MEAN_TARDINESS, WEIGHTED_TARDINESS
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.search.interface import Context, Search
from shoploom.solver.search.population.search import Memetic
from shoploom.solver.search.sliding_window.improver import SweepImprover
from shoploom.solver.timing.plan import Candidate
from shoploom.solver.timing.prices import typical_change, typical_work

SUPPORTS = Feature.MACHINE_CHOICE | Feature.LAGS | Feature.UNLIMITED_MACHINES

_SUMS = [MEAN_TARDINESS, WEIGHTED_TARDINESS, MEAN_FLOW_TIME]
_LEAST_OBJECTIVE_SHARE = 0.8
_MOST_JOBS = 200
"""A move's price grows with them, until the general annealer is the quicker."""
_LONG, _MOST_OPERATIONS = 3000, 20_000


def suits(data: ProblemData) -> bool:
    """Whether it should work alone. Jobs that all compete at once must be reordered as wholes."""
    load = typical_work(data) * len(data.ops) / data.site_count
    arrive_in_turn = np.ptp(data.jobs["ready_at"]) > load / 2
    return can_price(data) and bool(arrive_in_turn or len(data.ops) > _LONG)


def can_price(data: ProblemData) -> bool:
    is_small = len(data.jobs) <= _MOST_JOBS and len(data.ops) <= _MOST_OPERATIONS
    weights = np.zeros_like(data.goal.weights)
    weights[_SUMS] = data.goal.weights[_SUMS]
    own = typical_change(data._replace(goal=data.goal._replace(weights=weights)))
    is_modelled = features_of(data) in SUPPORTS
    return is_small and is_modelled and own > _LEAST_OBJECTIVE_SHARE * typical_change(data)


def start(context: Context, first: Candidate) -> Search:
    data, seed = context.data, context.seed
    return Memetic(context, first, lambda thread: SweepImprover(data, new_rng(seed, thread)))
