"""Which features a shop uses, for choosing a search that can leave the others out."""

import numpy as np

from shoploom.solver.arrays import NONE
from shoploom.solver.objective import MAKESPAN
from shoploom.solver.shop.model import Shop


def minimises_makespan(shop: Shop) -> bool:
    return bool(shop.goal.weights[MAKESPAN] == shop.goal.weights.sum())


def is_a_graph(shop: Shop) -> bool:
    """Whether an operation waits only for the one before it on its machine and in its routing."""
    goal, jobs = shop.goal, shop.jobs
    return not (
        goal.reassign_price
        or goal.shift_price
        or len(shop.pins)
        or len(shop.resources)
        or jobs["is_open"].any()
        or has_assemblies(shop)
        or shop.ops["not_before"].any()
    )


def has_assemblies(shop: Shop) -> bool:
    return bool(np.any(shop.jobs["end_before"] > shop.jobs["first_before"]))


def has_changeovers(shop: Shop) -> bool:
    """Setups or transport: time that depends on which operation came before."""
    return len(shop.kinds) > 1 or shop.default_transport != NONE
