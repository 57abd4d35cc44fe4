"""Worked from Frutos, Olivera and Tohmé's section III."""

import numpy as np
import pytest

from shoploom.solver.papers.nsga2_sa import (
    change_a_gene,
    cross,
    crowding,
    decode,
    dominance_ranks,
    encode,
    new_encoding,
    survivors,
)
from shoploom.solver.runtime.rng import new_rng
from tests.small_shops import job, op, shop
from tests.solving import builder_of, either, example, genes, run


def test_the_chromosomes_of_table_1_give_its_machines_and_orders():
    anywhere = either(M1=1, M2=1, M3=1, M4=1)
    jobs = [job(f"J{name}", *[anywhere] * count) for name, count in enumerate((3, 3, 2))]
    problem = {"machines": [{"id": f"M{m}"} for m in range(1, 5)], "jobs": jobs}
    compiled, ops_of = builder_of(problem).data, {1: [0, 1, 2], 2: [3, 4, 5], 3: [6, 7]}
    allocation = [4 * op + machine for op, machine in enumerate((3, 3, 0, 1, 1, 3, 2, 3))]
    orders = [(2, 3, 1), (2, 3, 1), (1, 2, 3), (3, 2, 1)]
    sequence = [4 * op + m for m, order in enumerate(orders) for j in order for op in ops_of[j]]
    encoding = new_encoding(compiled)
    decode(compiled, encoding, genes(*allocation, *sequence))
    slots = encoding.workspace.timing.slots[:8]
    assert slots["site"].tolist() == [3, 3, 0, 1, 1, 3, 2, 3]
    # M4 waits for J3 and then J2, although J1 is there from the start.
    assert (slots["start"] / 1e6).tolist() == [3, 4, 5, 0, 1, 2, 0, 1]


def test_orders_that_deadlock_are_repaired():
    crossed = shop(job("a", op("saw", 1), op("mill", 1)), job("b", op("mill", 1), op("saw", 1)))
    compiled = builder_of(crossed).data
    encoding = new_encoding(compiled)
    # Each machine wants a second operation first.
    decode(compiled, encoding, genes(0, 1, 2, 3, 3, 0, 1, 2))
    assert encoding.workspace.plan.order.tolist() in ([0, 1, 2, 3], [2, 3, 0, 1])


def test_crossover_and_changes_keep_the_chromosomes_well_formed():
    builder = builder_of(example("kumar-costs")["problem"])
    compiled, rng = builder.data, new_rng(1)
    encoding, count = new_encoding(compiled), len(compiled.ops)
    one = encode(compiled, builder.first.plan)
    other, child = one.copy(), one.copy()
    for _ in range(200):
        change_a_gene(compiled, encoding, rng, other)
        cross(encoding, rng, one, other, child)
        assert encoding.owner[child[:count]].tolist() == list(range(count))
        assert ((child == one) | (child == other))[:count].all()
        assert sorted(child[count:]) == list(range(len(compiled.options)))
        assert (np.diff(compiled.options["site"][child[count:]]) >= 0).all()
    assert (child != one).any() and (child != other).any()


@pytest.mark.parametrize("metrics", [2, 3])
def test_a_rank_is_one_more_than_that_of_the_worst_dominating_point(metrics):
    points = np.random.default_rng(1).random((80, metrics))
    ranks = dominance_ranks(points)
    for point, rank in zip(points, ranks, strict=True):
        assert rank == 1 + ranks[(points < point).all(axis=1)].max(initial=-1)


def test_survivors_go_by_rank_and_then_by_crowding_distance():
    points = np.array([(0, 10), (1, 8), (2, 7), (10, 0), (9, 9), (2, 7)], float)
    ranks = dominance_ranks(points)
    assert ranks.tolist() == [0, 0, 0, 0, 2, 1]
    assert crowding(points, ranks)[:4] == pytest.approx([np.inf, 0.2 + 0.3, 0.9 + 0.8, np.inf])
    assert survivors(points, 5).tolist() == [0, 3, 2, 1, 5]


def test_annealing_brings_the_front_forward():
    def area_behind(steps):
        problem, options = example("kumar-costs")["problem"], {"annealing_steps": steps}
        front = run(problem, "nsga2_sa", options, iterations=3).best.front
        times, costs = np.array([(s["objective"], s["metrics"]["total_cost"]) for s in front]).T
        return np.diff(times, append=2000) @ (5000 - costs)

    assert area_behind(100) > area_behind(0)
