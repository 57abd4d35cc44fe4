"""Where each measure of a plan stands in a vector of metrics."""

from collections.abc import Mapping

import numpy as np

from shoploom.domain.ticks import TICKS_PER_UNIT
from shoploom.schemas.metrics import METRICS
from shoploom.solver.runtime.arrays import Reals

MAKESPAN = 0
MEAN_TARDINESS = 1
MAX_TARDINESS = 2
TARDY_JOBS = 3
WEIGHTED_TARDINESS = 4
MEAN_FLOW_TIME = 5
TOTAL_SETUP = 6
TOTAL_COST = 7
TOTAL_IDLE = 8
WEIGHTED_EARLINESS = 9
OVERDUE = 10
"""The time past deadlines and pins, which comes before any objective."""
EXCEEDED = 11
"""The time past greatest lags, which comes before that."""
FIRST_TIE = 12
"""From here on stand the values of the objectives that only settle ties."""
METRIC_COUNT = FIRST_TIE + 9

METRIC_NAMES = (*METRICS, "overdue", "exceeded")

UNITS_PER_TICK = 1.0 / TICKS_PER_UNIT


def metric_vector(values: Mapping[str, float]) -> Reals:
    vector = np.zeros(METRIC_COUNT)
    vector[:FIRST_TIE] = [values.get(name, 0.0) for name in METRIC_NAMES]
    return vector
