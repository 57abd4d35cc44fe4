import numpy as np
import pytest

from shoploom.solver.papers.genetic import (
    ElitistGeneration,
    Fitness,
    affordable_size,
    breed_keys,
    breed_orders,
    new_rngs,
)
from shoploom.solver.papers.genetic_operators import (
    pmx,
    redraw_keys,
    swap_mutation,
    uniform_crossover,
)
from shoploom.solver.runtime.rng import new_rng


def test_pmx_on_goldberg_and_lingles_example():
    a, b = np.int32([9, 8, 4, 5, 6, 7, 1, 3, 2, 10]), np.int32([8, 7, 1, 2, 3, 10, 9, 5, 4, 6])
    child, scratch = np.zeros(10, np.int32), np.zeros(11, np.int32)
    pmx(a, b, 3, 6, child, scratch)
    assert child.tolist() == [9, 8, 4, 2, 3, 10, 1, 6, 5, 7]
    pmx(b, a, 3, 6, child, scratch)
    assert child.tolist() == [8, 10, 1, 5, 6, 7, 9, 2, 4, 3]


def test_a_swap_exchanges_two_genes():
    rng = new_rng(1)
    for _ in range(50):
        genes = np.arange(5, dtype=np.int32)
        swap_mutation(rng, genes)
        assert sorted(genes) == [0, 1, 2, 3, 4]
        assert (genes != np.arange(5)).sum() == 2


@pytest.mark.parametrize("bias", [0.0, 0.7, 1.0])
def test_uniform_crossover_takes_each_gene_by_its_own_biased_draw(bias):
    ones, zeros, child = (np.full(40_000, value, np.float32) for value in (1, 0, 9))
    uniform_crossover(new_rng(1), ones, zeros, bias, child)
    assert child.mean() == pytest.approx(bias, abs=0.01)
    assert (child[1:] * child[:-1]).mean() == pytest.approx(bias**2, abs=0.01)


@pytest.mark.parametrize("rate", [0.0, 0.01, 0.5, 1.0])
def test_keys_are_redrawn_at_the_rate(rate):
    keys = np.full(200_000, 2, np.float32)
    redraw_keys(new_rng(1), keys, rate)
    assert ((keys > 0) & (keys < 1)).mean() == pytest.approx(rate, rel=0.1)


def bred(parents, mutation_rate):
    """Ten children, two of them elite, of parents that are fitter the later they stand."""
    ranking, children = np.arange(10, dtype=np.int32)[::-1].copy(), np.zeros_like(parents)
    generation = ElitistGeneration(parents, ranking, children, new_rngs(1, 10), 2, mutation_rate)
    if parents.dtype == np.float32:
        breed_keys(generation, 0.7, 0, 10)
    else:
        breed_orders(generation, np.zeros(50, np.int32), 0, 10)
    return children


def test_the_elite_is_copied_and_the_rest_has_two_parents():
    children = bred(np.repeat(np.arange(10, dtype=np.float32), 50).reshape(10, 50), 0.0)
    assert [set(child) for child in children[:2]] == [{9}, {8}]
    assert all(len(set(child)) == 2 for child in children[2:])


@pytest.mark.parametrize("gene_type", [np.float32, np.int32])
def test_all_but_the_fittest_mutate(gene_type):
    parents = np.tile(np.arange(50, dtype=gene_type), (10, 1))
    assert (bred(parents, 1.0) != parents).any(axis=1).tolist() == [False] + [True] * 9


def test_scores_that_differ_only_by_rounding_are_ranked_by_makespan():
    fitness = Fitness(np.array([0.3, 0.1 + 0.2, 0.2]), np.array([9.0, 8.0, 99.0]))
    assert fitness.ranking().tolist() == [2, 1, 0]


def test_only_a_huge_population_is_cut_down():
    assert affordable_size(400, 8000) == 400
    assert affordable_size(10_000, 2**20) == 256
