"""Chapter 2's decoder."""

import random

import numpy as np
import pytest

from shoploom.app.generating import flow_shop
from shoploom.solver.papers.decoding import decode_ranks, new_decoder
from shoploom.solver.papers.random_key_ga import rank_by_keys
from shoploom.solver.papers.sequence_ga import rank_by_order
from tests.random_problems import FEATURES, accepted_problem
from tests.solving import builder_of


def entry_order(rank, genes):
    shop = builder_of(flow_shop(1, jobs=5)).data
    decoder = new_decoder(shop)
    rank(genes, decoder)
    order = decoder.candidate(shop).plan.order
    return [shop.ops["job"][op] + 1 for op in order if op in shop.jobs["first_op"]]


def test_the_example_of_section_2_3_1():
    assert entry_order(rank_by_order, np.int32([4, 1, 3, 2, 5]) - 1) == [4, 1, 3, 2, 5]


def test_the_example_of_section_2_3_2():
    assert entry_order(rank_by_keys, np.float32([0.21, 0.75, 0.37, 0.82, 0.55])) == [4, 2, 5, 3, 1]


def test_stages_serve_first_come_first_served():
    problem, rng = flow_shop(3, jobs=12, stages=4), random.Random(3)
    for job in problem["jobs"]:
        for operation in job["operations"]:
            # No two jobs end at once, so there is one right answer.
            duration = rng.randrange(10**6)
            operation["options"] = [o | {"duration": duration} for o in operation["options"]]
    order = rng.sample(range(12), 12)
    ends = dict.fromkeys(order, 0)
    for stage in range(4):
        free_at = [0, 0]
        for job in sorted(ends, key=ends.get):
            duration = problem["jobs"][job]["operations"][stage]["options"][0]["duration"]
            ends[job] = max(ends[job], min(free_at)) + duration
            free_at = [max(free_at), ends[job]]

    builder = builder_of(problem)
    decoder = new_decoder(builder.data)
    rank_by_order(np.int32(order), decoder)
    placed = builder.placements(decoder.candidate(builder.data).plan)
    assert {each.job: each.end / 10**6 for each in placed if each.operation == 3} == ends


def test_any_order_gives_a_whole_plan_with_every_feature():
    rng = random.Random(0)
    for _ in range(30):
        shop = builder_of(accepted_problem(rng, FEATURES - {"closing"})).data
        decoder = new_decoder(shop)
        decoder.rank[:] = rng.sample(range(len(shop.jobs)), len(shop.jobs))
        found = decoder.candidate(shop)
        assert sorted(found.plan.order) == list(range(len(shop.ops)))
        assert decode_ranks(shop, decoder) == pytest.approx(found.score)
