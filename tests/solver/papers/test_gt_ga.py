"""Worked from Branco, Coelho and Mayerle's formulas and examples."""

from collections import Counter

import numpy as np
import pytest

from shoploom.solver.papers.decoding import new_workspace
from shoploom.solver.papers.gt_ga import (
    CHR,
    S_RPT,
    SPT,
    cross_bodies,
    cross_heads,
    decode,
    mayerle,
    mutate,
    remaining_work,
    rule_index,
)
from shoploom.solver.runtime.rng import new_rng
from shoploom.solver.timing.plan import assess
from tests.small_shops import job, op, refusal, shop
from tests.solving import builder_of, either, genes

# Table 2: each job's machines and times, and the (job, operation) at each place of the body.
ROUTES = [[(1, 3), (2, 3), (3, 3)], [(1, 2), (3, 3), (2, 4)], [(2, 3), (1, 2), (3, 1)]]
BODY = [(3, 3), (3, 1), (1, 1), (2, 3), (2, 2), (1, 3), (1, 2), (2, 1), (3, 2)]


def three_by_three(setup):
    between = [{"from": "1", "to": "2", "duration": setup}]
    machines = [{"id": "M1", "setup": {"between": between}}, {"id": "M2"}, {"id": "M3"}]
    jobs = [
        job(str(name), *(op(f"M{machine}", time) for machine, time in route), family=str(name))
        for name, route in enumerate(ROUTES, 1)
    ]
    return builder_of({"machines": machines, "jobs": jobs}).data


@pytest.mark.parametrize(("setup", "third", "makespan"), [(0, (2, 1), 15), (3, (3, 2), 14)])
def test_a_setup_changes_the_third_choice_and_saves_one_unit(setup, third, makespan):
    compiled = three_by_three(setup)
    workspace, body = new_workspace(compiled), genes(*(3 * j + o - 4 for j, o in BODY))
    decode(compiled, workspace, genes(*range(9)), body, remaining_work(compiled))
    assert divmod(workspace.plan.order[2], 3) == (third[0] - 1, third[1] - 1)
    assert assess(compiled, workspace.plan).score == makespan


def test_the_rules_follow_equations_1_to_4():
    assert (remaining_work(three_by_three(0)) / 1e6).tolist() == [9, 6, 3, 9, 7, 4, 6, 3, 1]
    assert [rule_index(rule, 50.0, 10.0, 8.0) for rule in (SPT, S_RPT, CHR)] == [8, 4, 32]


def test_selection_is_linear_in_rank():
    picks = Counter(mayerle(4, (draw + 0.5) / 100) for draw in range(100))
    assert picks == {0: 40, 1: 30, 2: 20, 3: 10}


def test_uniform_crossover_gives_the_offspring_of_figure_3():
    one, other = genes(1, 0, 0, 1, 0, 1, 1, 0), genes(0, 1, 1, 0, 1, 0, 0, 1)
    mask, first, second = genes(0, 1, 0, 1, 0, 1, 0, 0), one.copy(), one.copy()
    cross_heads(one, other, mask, first)
    cross_heads(one, other, 1 - mask, second)
    assert first.tolist() == [1, 1, 0, 0, 0, 0, 1, 0]
    assert second.tolist() == [0, 0, 1, 1, 1, 1, 0, 1]


def test_ppx_keeps_the_first_parent_at_zeros_and_fills_in_the_order_of_the_second():
    one, other, child = genes(0, 1, 2, 3, 4, 5), genes(5, 2, 3, 0, 4, 1), genes(*[0] * 6)
    cross_bodies(one, other, genes(0, 1, 0, 1, 1, 0), child, child.copy())
    assert child.tolist() == [0, 3, 2, 4, 1, 5]


def test_mutation_redraws_routes_and_swaps_priorities_at_its_rate():
    compiled = builder_of(shop(job("a", *[either(saw=1, mill=2)] * 2000))).data
    head, body = compiled.ops["first_option"].copy(), genes(*range(2000))
    mutate(compiled, new_rng(1), 0.05, head, body)
    assert (head // 2).tolist() == sorted(body) == list(range(2000))
    assert np.count_nonzero(head % 2) == pytest.approx(50, abs=20)
    assert np.count_nonzero(body != np.arange(2000)) == pytest.approx(190, abs=50)


def test_shares_beyond_a_whole_generation_are_refused():
    solver = {"algorithm": "gt_ga", "options": {"elite": 0.6, "immigrants": 0.6}}
    assert "add up" in refusal(shop(job("a", op("saw", 1))), solver=solver)["/solver/options"]
