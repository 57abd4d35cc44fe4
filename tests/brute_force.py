"""Every plan of a tiny shop."""

from itertools import pairwise, permutations, product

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
    rules = list(_precedences(shop))
    found = [
        assess(shop, Plan(np.array(order, np.int32), np.array(choice, np.int32)), timing)
        for order in permutations(range(len(ops)))
        if all(order.index(before) < order.index(after) for before, after in rules)
        for choice in choices
    ]
    return np.array([candidate.metrics for candidate in found if candidate.is_valid])


def _precedences(shop):
    steps = [range(job["first_op"], job["end_op"]) for job in shop.jobs]
    for job, own in zip(shop.jobs, steps, strict=True):
        if not job["is_open"]:
            yield from pairwise(own)
        for earlier in shop.links[job["first_before"] : job["end_before"]]:
            yield from product(steps[earlier], own)
