"""Lower bounds: for each metric, a value that no valid schedule can beat."""

import numpy as np

from shoploom.solver.compiled.metrics import METRIC_COUNT
from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import Indexes, Reals


def metric_bounds(data: ProblemData, order: Indexes) -> Reals:
    """`order` is that of any plan."""
    return np.zeros(METRIC_COUNT)
