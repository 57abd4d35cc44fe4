"""Which features a shop uses, for choosing a search that can leave the others out."""

import numpy as np

from shoploom.solver.compiled.model import ProblemData
from shoploom.solver.runtime.arrays import NONE
from shoploom.solver.timing.objective import MAKESPAN


def minimises_makespan(data: ProblemData) -> bool:
    return bool(data.goal.weights[MAKESPAN] == data.goal.weights.sum())


def is_a_graph(data: ProblemData) -> bool:
    """Whether an operation waits only for the one before it on its machine and in its routing."""
    goal, jobs = data.goal, data.jobs
    return not (
        goal.reassign_price
        or goal.shift_price
        or len(data.pins)
        or len(data.resources)
        or jobs["is_open"].any()
        or has_assemblies(data)
        or data.ops["not_before"].any()
    )


def has_assemblies(data: ProblemData) -> bool:
    return bool(np.any(data.jobs["end_before"] > data.jobs["first_before"]))


def has_changeovers(data: ProblemData) -> bool:
    """Setups or transport: time that depends on which operation came before."""
    return len(data.kinds) > 1 or data.default_transport != NONE
