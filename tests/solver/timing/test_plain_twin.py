"""The compiled placement rule and the one in plain Python give the same times."""

import random

import pytest

from shoploom.domain.placement import Choice, Turn, place_in_order
from shoploom.domain.safe_start import safe_start
from shoploom.domain.validation import validate_problem
from shoploom.solver.construct.builder import PlanBuilder
from tests.domain.placement.support import random_order
from tests.random_problems import accepted_problem, some_features


def both_timings(seed):
    rng = random.Random(seed)
    instance = validate_problem(accepted_problem(rng, some_features)).instance
    # The compiled rule also slips work into a load that has room. Here each load is full.
    for machine in instance.machines:
        machine.batch_capacity = min(machine.batch_capacity, 1)
    for operation in (each for job in instance.jobs for each in job.operations):
        operation.size = 0 if operation.pin else 1
    order = random_order(instance, rng)
    plain = place_in_order(instance, [Turn((choice,)) for choice in order]).placements
    entries = [Choice(*each[:2], plain[each[:2]].option) for each in order]
    plain = place_in_order(instance, [Turn((choice,)) for choice in entries]).placements
    builder = PlanBuilder(instance, [{"makespan": 1}], safe_start=safe_start(instance))
    compiled = builder.placements(builder.plan_from(entries).plan)
    return entries, plain, {run[:2]: run for run in compiled}


def held(run):
    """By resource, since the two may cut a hold into different pieces."""
    total = {}
    for resource, amount, start, end, _ in run.holds:
        total[resource] = total.get(resource, 0) + amount * (end - start)
    return total


@pytest.mark.parametrize("seed", range(60))
def test_the_same_order_and_options_give_the_same_plan(seed):
    entries, plain, compiled = both_timings(seed)
    for job, step, _ in entries:
        ours, theirs = plain[job, step], compiled[job, step]
        assert (ours[:7], held(ours)) == (theirs[:7], held(theirs))
