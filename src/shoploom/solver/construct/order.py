"""An order of the operations for passes along the arcs."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.construct.serial import new_frontier, sort_by_rank
from shoploom.solver.runtime.arrays import Indexes


def any_order(data: ProblemData) -> Indexes:
    """Each operation after all that must precede it."""
    order = np.zeros(len(data.ops), np.int32)
    sort_by_rank(data, new_frontier(data), np.arange(len(order), dtype=np.float64), order)
    return order
