"""Every plan of a tiny shop."""

from itertools import permutations, product

import numpy as np

from shoploom.solver.timing.plan import Plan, assess
from shoploom.solver.timing.state import new_timing
from tests.random_problems import accepted_problem
from tests.solving import builder_of


def tiny_problem(rng, features=None):
    while True:
        problem = accepted_problem(rng, features, 3, machines=2, most_operations=2)
        if 3 <= len(builder_of(problem).data.ops) <= 5:
            return problem


def all_metrics(shop):
    """A row of metrics for each valid plan."""
    ops, timing = shop.ops, new_timing(shop)
    choices = list(product(*map(range, ops["first_option"], ops["end_option"])))
    rules = shop.arcs[shop.out_arcs][["source", "target"]].tolist()
    found = [
        assess(shop, Plan(np.array(order, np.int32), np.array(choice, np.int32)), timing)
        for order in permutations(range(len(ops)))
        if all(order.index(before) < order.index(after) for before, after in rules)
        for choice in choices
    ]
    return np.array([candidate.metrics for candidate in found if candidate.is_valid])
