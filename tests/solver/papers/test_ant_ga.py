"""Worked from Castrillón, Sarache and Giraldo's steps 2 to 4."""

import numpy as np
import pytest

from shoploom.solver.papers.ant_ga import breed, decode, deposit, new_colony, new_trail, renew, walk
from shoploom.solver.papers.decoding import new_workspace
from shoploom.solver.runtime.rng import new_rng
from tests.small_shops import job, op, shop
from tests.solving import builder_of, genes, run

TABLE_3 = [(2, 2, 4), (22, 24, 6), (4, 29, 8)]
BULB_SOCKETS = {
    "machines": [{"id": f"C{center}"} for center in range(3)],
    "jobs": [
        job(f"P{name}", *(op(f"C{c}", time) for c, time in enumerate(times)), routing="open")
        for name, times in enumerate(TABLE_3)
    ],
}
ONE_MACHINE = shop(job("a", op("saw", 1)), job("b", op("saw", 2)))


def test_the_bulb_sockets_take_55_with_64_idle():
    metrics = run(BULB_SOCKETS, "ant_ga", iterations=100).best.schedule["metrics"]
    assert (metrics["makespan"], metrics["total_idle"]) == (55, 64)


@pytest.mark.parametrize(("alpha", "beta"), [(1, 0), (0, 1), (2, 1)])
def test_ants_choose_by_equation_1(alpha, beta):
    compiled = builder_of(ONE_MACHINE).data
    trail, colony = new_trail(compiled, alpha, beta), new_colony(compiled, 4000, 2, seed=1)
    deposit(compiled, trail, genes(0, 1), genes(0, 1), 2.0)
    walk(compiled, new_workspace(compiled), trail, colony, 0, 4000)
    appeal_of_a, appeal_of_b = 3**alpha * 1**beta, 1**alpha * 2**beta
    share = appeal_of_a / (appeal_of_a + appeal_of_b)
    assert np.mean(colony.orders[:, 0] == 0) == pytest.approx(share, abs=0.03)


def test_every_trace_evaporates_after_each_ant_and_the_better_ant_lays_more():
    compiled = builder_of(ONE_MACHINE).data
    trail, colony = new_trail(compiled, 1, 1), new_colony(compiled, 2, 2, seed=1)
    colony.orders[:], colony.choices[:], colony.fitness.scores[:] = [(0, 1), (1, 0)], (0, 1), (9, 5)
    renew(compiled, trail, colony, 0.1)
    (a_to_a, a_to_b), (b_to_a, _) = trail.arcs.reshape(-1, 2)[:2]
    assert (a_to_a, a_to_b, b_to_a) == pytest.approx((0.81, 0.81 + 0.19 / 4, 0.81 + 0.19 / 2))


@pytest.mark.parametrize(
    ("delays", "starts"), [((1, 0), [5, 0]), ((0, 1), [0, 3]), ((1, 1), [0, 3]), ((0, 0), [0, 3])]
)
def test_in_a_clash_the_marked_operation_waits_or_else_the_later_machine(delays, starts):
    compiled = builder_of(shop(job("a", op("saw", 3), op("mill", 5), routing="open"))).data
    workspace = new_workspace(compiled)
    workspace.plan.choice[:] = 0, 1
    decode(compiled, workspace, np.array(delays, bool))
    assert (workspace.timing.slots["start"][:2] / 1e6).tolist() == starts


def test_crossover_exchanges_one_segment_and_mutation_flips_one_bit():
    pool, child = np.array([[False] * 9, [True] * 9]), np.zeros(9, bool)
    edges = set()
    for seed in range(30):
        breed(new_rng(seed), pool, (1.0, 0.0), child)
        edges.add(np.count_nonzero(child[1:] != child[:-1]))
        breed(new_rng(seed), pool, (0.0, 1.0), child)
        assert child.sum() in (1, 8)
    assert max(edges) == 2
