"""Fails when a change makes the plans of `auto` clearly worse.

`quality.json` has each shop's objective for many seeds. The mean of a few other seeds may lie above
their mean by what chance explains, so a change that only reshuffles random draws passes. Budgets
are `iterations`, so a change that only makes moves slower passes too: see `benchmarks/` for that.

After a real gain, or a change to a shop or to what an iteration is, renew the references:

    python -m tests.solver.test_quality
"""

import json
import math
import random
from functools import cache
from pathlib import Path
from statistics import fmean, stdev

import pytest

from shoploom.app.generating import JobShop, OrderBook, builder, factory, job_shop, moulder
from tests.small_shops import job, op
from tests.solving import run

REFERENCES = Path(__file__).with_name("quality.json")
SEEDS, REFERENCE_SEEDS = range(1, 7), range(101, 125)
STANDARD_ERRORS = 4
"""By Student's t, chance takes one shop so far about once in 3,000 times."""


def textbook_shop(jobs, machines, *, is_flow):
    rng, names = random.Random(1), [f"M{number}" for number in range(machines)]
    routes = (names if is_flow else rng.sample(names, machines) for _ in range(jobs))
    return {
        "machines": [{"id": name} for name in names],
        "jobs": [
            job(f"J{number}", *(op(name, rng.randint(1, 99)) for name in route))
            for number, route in enumerate(routes)
        ],
    }


# Due dates are tight: where few orders are late, one more or less would swamp any difference.
CASES = {
    "builder": (builder(1, OrderBook(25, (0.5, 1.5), 1.5)), "weighted_tardiness", 12_000),
    "moulder": (moulder(1, OrderBook(80, (0.5, 2.0), 1.5)), "weighted_tardiness", 12_000),
    "factory": (factory(1, OrderBook(50, (0.5, 1.5), 1.5)), "weighted_tardiness", 10_000),
    "job shop": (textbook_shop(20, 15, is_flow=False), "makespan", 150_000),
    "flow shop": (textbook_shop(40, 15, is_flow=True), "makespan", 40_000),
    "due dates": (job_shop(1, JobShop(50, 8, tightness=(1.0, 2.0))), "mean_tardiness", 40_000),
}


def objectives(name, seeds):
    problem, objective, iterations = CASES[name]
    results = (
        run(problem, "auto", objective=objective, iterations=iterations, seed=s) for s in seeds
    )
    return [round(result.best.schedule["objective"], 2) for result in results]


@cache
def excess(name):
    """How far the mean lies above the references', in standard errors of that difference."""
    references = json.loads(REFERENCES.read_text())[name]
    error = stdev(references) * math.sqrt(1 / len(SEEDS) + 1 / len(references))
    return (fmean(objectives(name, SEEDS)) - fmean(references)) / error


@pytest.mark.parametrize("name", CASES)
def test_no_shop_gets_clearly_worse_plans(name):
    assert excess(name) < STANDARD_ERRORS


def test_the_shops_do_not_all_get_a_little_worse():
    assert sum(map(excess, CASES)) / math.sqrt(len(CASES)) < STANDARD_ERRORS


if __name__ == "__main__":
    rows = (f'  "{name}": {objectives(name, REFERENCE_SEEDS)}' for name in CASES)
    REFERENCES.write_text("{\n" + ",\n".join(rows) + "\n}\n")
